import { expect, test } from 'vitest';
import { linkBudget } from '../../server/optics/budget.ts';
import { compareWithTheory } from '../../server/optics/comparison.ts';
import { expectWithin } from '../stats/models/expectations.ts';
import { gold, sensitivityNw } from './gold.ts';

const observed = { meanNw: 11.6, normalizedSd: 0.8 };

test('a steady pass is held against the budgets for one beam and for all', () => {
  const { oneBeam, allBeams, warnings } = compareWithTheory([{ model: gold, weight: 60 }], observed, sensitivityNw);
  expect(oneBeam).toMatchObject({ beams: 1, medianNw: expect.closeTo(4.006), sdDifference: expect.closeTo(-0.259) });
  expect(allBeams).toMatchObject({ beams: 2, medianNw: expect.closeTo(4.717), sdDifference: expect.closeTo(0.051) });
  expect(allBeams.meanDifferenceDb).toBeCloseTo(3.01);
  expect(warnings).toEqual([]);
});

test.each([
  [
    'a new seeing reading',
    [
      { model: gold, weight: 3 },
      { model: { ...gold, seeingUrad: 9 }, weight: 1 },
    ],
  ],
  ['a setting satellite', Array.from({ length: 120 }, (_, i) => ({ model: { ...gold, zenithDeg: i / 2 }, weight: 1 }))],
])('the prediction follows %s in proportion to its weights', (_, conditions) => {
  const budgets = conditions.map(({ model }) => linkBudget(model, { sensitivityNw }));
  const total = conditions.reduce((sum, { weight }) => sum + weight, 0);
  const average = (value) => budgets.reduce((sum, budget, i) => sum + conditions[i].weight * value(budget), 0) / total;
  const mean = average((budget) => budget.meanPowerNw);
  const meanSquare = average((budget) => budget.meanPowerNw ** 2 * (1 + budget.normalizedSd ** 2));
  const { allBeams } = compareWithTheory(conditions, observed, sensitivityNw);
  expectWithin(1e-9, allBeams.meanNw, mean);
  expectWithin(1e-9, allBeams.normalizedSd, Math.sqrt(meanSquare / mean ** 2 - 1));
  expectWithin(0.03, 1 - allBeams.detectionProbability, 1 - average((budget) => budget.detectionProbability));
});

test('time under the horizon is left out, with a warning', () => {
  const set = { model: { ...gold, zenithDeg: 95 }, weight: 1 };
  const { allBeams, warnings } = compareWithTheory([{ model: gold, weight: 3 }, set], observed);
  expect(allBeams.meanNw).toBeCloseTo(5.8);
  expect(warnings).toEqual([expect.stringMatching(/leaves out 25% of the pass: zenithDeg/)]);
  expect(compareWithTheory([set], observed)).toBeNull();
  expect(compareWithTheory([], observed)).toBeNull();
});
