import { expect, test } from 'vitest';
import { meanOfCopies } from '../../../server/stats/models/convolution.ts';
import { lognormal } from '../../../server/stats/models/law.ts';
import { seededRandom } from '../../../server/stats/random.ts';
import { lognormalDraw, meanOf } from './draws.ts';
import { expectDrawnFrom, expectWithin } from './expectations.ts';

const beamsOf = (logVariance, beams) => meanOfCopies(lognormal(-logVariance / 2, logVariance), beams);

test.each([0.01, 0.1, 0.6, 2].flatMap((logVariance) => [2, 3, 7, 16].map((beams) => [logVariance, beams])))(
  'at log-variance %d the mean of %d beams agrees with Monte Carlo',
  (logVariance, beams) => {
    const random = seededRandom(beams);
    const powers = Float64Array.from({ length: 100_000 }, () =>
      meanOf(beams, () => lognormalDraw(random, logVariance)),
    );
    expectDrawnFrom(beamsOf(logVariance, beams), powers);
  },
);

// The levels come from NumPy, on one grid of two million points.
test.each([
  [0.01, 16, 0.925202],
  [0.1, 16, 0.776802],
  [0.26, 16, 0.655504],
  [0.3, 8, 0.523424],
  [2, 2, 0.0206766],
  [2, 16, 0.224849],
  [6, 16, 0.0311307],
])('at log-variance %d, %d beams fall under %d a thousandth of the time', (logVariance, beams, level) => {
  expectWithin(0.01, beamsOf(logVariance, beams).cdf(Math.log(level)), 0.001);
});

test.each([
  [1, 90.7],
  [2, 64.1],
  [4, 45.3],
  [8, 32.1],
  [16, 22.7],
])("with a mean of 100, %d beams have the SD of the paper's Figure 3, %d", (beams, sd) => {
  const law = beamsOf(0.6, beams);
  let [mean, meanSquare] = [0, 0];
  for (let x = -6; x < 6; x += 0.01) {
    const mass = law.cdf(x + 0.005) - law.cdf(x - 0.005);
    mean += mass * 100 * Math.exp(x);
    meanSquare += mass * (100 * Math.exp(x)) ** 2;
  }
  expect(mean).toBeCloseTo(100, 1);
  expectWithin(0.003, Math.sqrt(meanSquare - mean ** 2), sd);
});
