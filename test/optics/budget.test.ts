import { expect, test } from 'vitest';
import { linkBudget } from '../../server/optics/budget.ts';
import { expectWithin } from '../stats/models/expectations.ts';
import { gold, sensitivityNw } from './gold.ts';

const oneBeam = { ...gold, beams: 1 };
const lineOf = ({ lines }, label) => lines.find((line) => line.label === label);

test("the paper's conventions reproduce its Table 1", () => {
  const budget = linkBudget(oneBeam, { conventions: 'gold-1996', sensitivityNw });
  expect(budget.clearAirPowerNw).toBeCloseTo(10.49, 2);
  expect(budget.scintillationLogVariance).toBeCloseTo(0.52, 2);
  expect(budget.medianPowerNw).toBeCloseTo(5.7, 1);
  expect(budget.logVariance).toBeCloseTo(0.6973, 3);
  expect(budget.detectionProbability).toBeCloseTo(0.996, 3);
  expect(budget.fade3dbProbability).toBeCloseTo(0.341, 3);
  expect(lineOf(budget, 'Reduction by scintillation').value).toBeCloseTo(0.77, 2);
  expect(lineOf(budget, 'Reduction by jitter').value).toBeCloseTo(0.71, 2);
  expect(lineOf(budget, 'Pointing loss').db).toBeCloseTo(-0.09, 2);
  expect(lineOf(budget, 'Propagation loss').db).toBeCloseTo(-56.53, 2);
  expect(lineOf(budget, 'Aperture area').db).toBeCloseTo(-23.55, 2);
  expect(lineOf(budget, 'Clear-air power').db).toBeCloseTo(-49.79, 2);
  expect(lineOf(budget, 'Clear-air margin').db).toBeCloseTo(12.21, 2);
  expect(linkBudget(gold, { conventions: 'gold-1996' }).normalizedSd).toBeCloseTo(0.71, 2);
});

// From 2·10⁷ Monte-Carlo draws.
test.each([
  [{ beams: 1 }, 4.006, 1.059, 0.0659, 0.376],
  [{ beams: 2 }, 4.717, 0.749, 0.0093, 0.252],
  [{ beams: 2, wander: 'common' }, 4.642, 0.832, 0.0478, 0.303],
])('the exact budget of %j has the reference median, SD, outage and fades', (change, median, sd, outage, fades) => {
  const budget = linkBudget({ ...gold, ...change }, { sensitivityNw });
  expectWithin(0.001, budget.clearAirPowerNw, 10.7);
  expectWithin(0.001, budget.meanPowerNw, 5.8);
  expectWithin(0.001, budget.medianPowerNw, median);
  expectWithin(0.001, budget.normalizedSd, sd);
  expectWithin(0.005, 1 - budget.detectionProbability, outage);
  expectWithin(0.005, budget.fade3dbProbability, fades);
  expect(budget.marginDb).toBeCloseTo(10 * Math.log10(median / sensitivityNw), 2);
});

test("one centred beam's log-variance is that of scintillation plus 1/β²", () => {
  const { logVariance, scintillationLogVariance, beta } = linkBudget({ ...oneBeam, offsetUrad: 0 });
  expect(logVariance).toBeCloseTo(scintillationLogVariance + 1 / beta ** 2, 3);
});

test.each(['exact', 'gold-1996'])(
  'the dB column adds up to the clear-air power and the median under %s',
  (conventions) => {
    const [laser, ...lines] = linkBudget(gold, { conventions }).lines.filter(
      ({ label, db }) => db !== null && label !== 'Mean',
    );
    expect(lines.filter(({ dbUnit }) => dbUnit === 'dBm')).toHaveLength(2);
    let dbm = laser.db;
    for (const { db, dbUnit } of lines) {
      if (dbUnit === 'dB') dbm += db;
      else expect(db).toBeCloseTo(dbm, 9);
    }
  },
);

test('without a sensitivity there is no margin', () => {
  expect(linkBudget(gold)).toMatchObject({ marginDb: null, detectionProbability: null });
});

test.each([
  ['zenithDeg', 90],
  ['powerW', -1],
  ['transmitEfficiency', 1.1],
  ['beams', 17],
  ['beams', 1.5],
  ['rangeKm', Number.NaN],
  ['seeingUrad', 0],
  ['seeingUrad', 900],
  ['offsetUrad', 5000],
  ['divergenceUrad', 0.2],
])('%s of %d is refused by name', (field, value) => {
  const attempt = () => linkBudget({ ...gold, [field]: value });
  expect(attempt).toThrow(RangeError);
  expect(attempt).toThrow(new RegExp(`^${field} `));
});
