import { expect, test } from 'vitest';
import { clearAirPowerNw, curveOf, powerLaw, powerMoments } from '../../server/optics/power.ts';
import { turbulenceOf } from '../../server/optics/turbulence.ts';
import { toDb } from '../../server/stats/decibels.ts';
import { seededRandom } from '../../server/stats/random.ts';
import { lognormalDraw, meanOf } from '../stats/models/draws.ts';
import { expectDrawnFrom, expectWithin } from '../stats/models/expectations.ts';
import { gold } from './gold.ts';

function simulate(model) {
  const random = seededRandom(3);
  const error = () => Math.hypot(model.seeingUrad, model.jitterUrad) * random.normal();
  const pointing = () =>
    Math.exp((-4 * ((model.offsetUrad + error()) ** 2 + error() ** 2)) / model.divergenceUrad ** 2);
  const { scintillationLogVariance } = turbulenceOf(model);
  const clearAirNw = clearAirPowerNw(model);
  return Float64Array.from({ length: 200_000 }, () => {
    const shared = model.wander === 'common' ? pointing() : null;
    return (
      clearAirNw * meanOf(model.beams, () => (shared ?? pointing()) * lognormalDraw(random, scintillationLogVariance))
    );
  });
}

test.each([
  { beams: 1, offsetUrad: 25 },
  { beams: 3, jitterUrad: 5 },
  { beams: 5, wander: 'common', offsetUrad: 10 },
  { beams: 16, seeingUrad: 0.55 },
  { beams: 16, seeingUrad: 0.55, jitterUrad: 8 },
  { beams: 16, seeingUrad: 0.55, jitterUrad: 8, wander: 'common' },
  { beams: 2, divergenceUrad: 4 },
  { beams: 4, divergenceUrad: 500 },
])('the distribution, mean and SD agree with Monte Carlo for %j', (change) => {
  const model = { ...gold, ...change };
  const powers = simulate(model);
  expectDrawnFrom(powerLaw(model), powers);
  const average = (value) => powers.reduce((sum, power) => sum + value(power), 0) / powers.length;
  const mean = average((power) => power);
  expectWithin(0.02, Math.exp(powerMoments(model).logMeanNw), mean);
  expectWithin(0.04, powerMoments(model).normalizedSd, Math.sqrt(average((power) => (power / mean - 1) ** 2)));
});

test.each([
  [20, 4, 0.003, 0.00156566],
  [20, 15, 0.002, 0.0796322],
  [6, 0, 1e-12, 0.0264041],
  [100, 30, 0.06, 0.00162068],
])(
  "a beam of %d µrad, %d µrad off, falls under %d of the clear-air power as often as SciPy's quadrature says",
  (divergenceUrad, offsetUrad, share, outage) => {
    const model = { ...gold, beams: 1, divergenceUrad, offsetUrad };
    expectWithin(0.001, powerLaw(model).cdf(Math.log(share * clearAirPowerNw(model))), outage);
  },
);

test("a curve's density per dB adds up to its cumulative probability", () => {
  const { powerNw, densityPerDb, cumulative } = curveOf(powerLaw(gold));
  let sum = 0;
  for (let i = 1; i < powerNw.length; i++) {
    sum += (toDb(powerNw[i] / powerNw[i - 1]) * (densityPerDb[i] + densityPerDb[i - 1])) / 2;
    expect(sum).toBeCloseTo(cumulative[i], 2);
  }
  expect(sum).toBeCloseTo(1, 3);
});
