import { test } from 'vitest';
import { gammaGammaCdf } from '../../../server/stats/models/gamma-gamma.ts';
import { expectWithin } from './expectations.ts';

test.each([
  [4, 2, 0.01, 0.00050763],
  [4, 2, 1, 0.637981],
  [1, 1, 0.001, 0.00675745],
  [2, 0.5, 0.1, 0.300707],
  [200, 50, 0.7, 0.0176476],
])('with α %d and β %d the probability under %d agrees with SciPy', (alpha, beta, level, probability) => {
  expectWithin(0.002, gammaGammaCdf(alpha, beta)(Math.log(level)), probability);
});

test('with β 1 and a huge α it is the exponential', () => {
  for (const level of [1e-4, 0.1, 1, 4])
    expectWithin(0.001, gammaGammaCdf(1e6, 1)(Math.log(level)), -Math.expm1(-level));
});
