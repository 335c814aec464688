import { expect } from 'vitest';

export const expectWithin = (share, actual, expected) =>
  expect(Math.abs(actual / expected - 1), `${actual} against ${expected}`).toBeLessThan(share);

/** JSON has no NaN and no infinity, and would turn either into null. */
export const expectPlainJson = (value) => {
  const spoiled = [];
  JSON.stringify(value, (key, item) => {
    if (typeof item === 'number' && !Number.isFinite(item)) spoiled.push(key);
    return item;
  });
  expect(spoiled).toEqual([]);
};

/** Holds a law's quantiles against the draws, to four standard errors. */
export function expectDrawnFrom(law, powers) {
  for (const p of [0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999]) {
    const level = Math.exp(law.quantile(p));
    const share = powers.reduce((count, power) => count + (power < level), 0) / powers.length;
    expect(Math.abs(share - p), `at ${p}`).toBeLessThan(4 * Math.sqrt((p * (1 - p)) / powers.length));
  }
}
