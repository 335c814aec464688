import { expect, test } from 'vitest';
import { advise } from '../../server/optics/advice.ts';
import { linkBudget } from '../../server/optics/budget.ts';
import { expectWithin } from '../stats/models/expectations.ts';
import { gold, sensitivityNw } from './gold.ts';

const goal = { sensitivityNw, availability: 0.999 };
const outageOf = (model) => 1 - linkBudget(model, { sensitivityNw }).detectionProbability;

test.each([
  {},
  { beams: 1 },
  { seeingUrad: 15 },
  { offsetUrad: 20 },
  { powerW: 0.3 },
  { wander: 'common', powerW: 100 },
])('no other divergence has less outage for %j', (change) => {
  const model = { ...gold, ...change };
  const { bestDivergenceUrad, outageAtBestDivergence } = advise(model, goal);
  for (const times of [0.3, 0.7, 0.95, 1.05, 1.5, 3]) {
    expect(outageOf({ ...model, divergenceUrad: times * bestDivergenceUrad })).toBeGreaterThan(outageAtBestDivergence);
  }
});

test('a link too strong to fail gets the divergence with the most margin in its deepest fades', () => {
  // With pointing alone, the level reached a share p of the time is ∝ p^(1/β)/β, which peaks at β = −ln p.
  const model = { ...gold, beams: 1, powerW: 1e6, seeingUrad: 0.01, jitterUrad: 5, offsetUrad: 0 };
  expectWithin(0.02, advise(model, goal).bestDivergenceUrad, 5 * Math.sqrt(-8 * Math.log(1e-7)));
});

test('the power and the beams advised are just enough', () => {
  const { powerNeededW, beamsNeeded } = advise(gold, goal);
  expectWithin(0.001, outageOf({ ...gold, powerW: powerNeededW }), 0.001);
  expect(outageOf({ ...gold, beams: beamsNeeded })).toBeLessThan(0.001);
  expect(outageOf({ ...gold, beams: beamsNeeded - 1 })).toBeGreaterThan(0.001);
});

test('no number of beams makes up for wander that they share', () => {
  expect(advise({ ...gold, wander: 'common' }, goal).beamsNeeded).toBeNull();
});

test('an impossible goal is refused by name', () => {
  expect(() => advise(gold, { ...goal, availability: 99.9 })).toThrow(/^availability /);
  expect(() => advise(gold, { ...goal, sensitivityNw: 0 })).toThrow(/^sensitivityNw /);
});
