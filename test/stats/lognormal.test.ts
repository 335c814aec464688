import { describe, expect, it } from 'vitest';
import { fitLognormal } from '../../server/stats/lognormal.ts';
import { addCensored, addValue, noCensoredMoments } from '../../server/stats/moments.ts';
import { logTail, meanAbove, studentise } from '../../server/stats/normal.ts';

const wave = Array.from({ length: 200 }, (_, i) => Math.sin(i * i * 0.37) + 0.6 * Math.cos(i * 1.3) + 2);

function momentsOf(xs, floor = -Infinity, railAt = (_i) => Infinity) {
  const moments = noCensoredMoments();
  xs.forEach((x, i) => {
    if (x >= railAt(i)) addCensored(moments.above, railAt(i));
    else if (x <= floor) addCensored(moments.below, floor);
    else addValue(moments.seen, x);
  });
  return moments;
}

describe('the censored fit', () => {
  it('agrees with a direct maximisation in SciPy, with a floor and two rails', () => {
    const { fit } = fitLognormal(momentsOf(wave, 0.9, (i) => (i % 2 ? 2.5 : 3)));
    expect(fit.median).toBeCloseTo(7.972985, 5);
    expect(fit.logVariance).toBeCloseTo(0.8135812, 6);
  });

  it('gives the textbook χ² interval when nothing is clipped', () => {
    const [low, high] = fitLognormal(momentsOf(wave)).fit.logVarianceCi95;
    expect(low).toBeCloseTo(0.52422, 3);
    expect(high).toBeCloseTo(0.77732, 3);
  });

  it('keeps its precision when the spread is a millionth of the level', () => {
    const { fit } = fitLognormal(momentsOf(wave.map((x) => 20 + 1e-6 * x)));
    expect(fit.logVariance / 1e-12).toBeCloseTo(fitLognormal(momentsOf(wave)).fit.logVariance, 5);
  });

  it.each([
    ['no light', momentsOf([])],
    ['too few readings', momentsOf(wave.slice(0, 19))],
    ['every reading is saturated', momentsOf(wave, -Infinity, () => 0)],
    ['every reading is dark', momentsOf(wave, 10)],
    ['constant', momentsOf(wave.map(() => 0.7))],
    ['too widely', momentsOf(wave.map((x) => 30 * x))],
  ])('gives no fit, and says "%s"', (reason, moments) => {
    expect(fitLognormal(moments)).toEqual({ fit: null, reason: expect.stringContaining(reason) });
  });
});

describe('the normal tail', () => {
  it('matches SciPy on both sides of the switch to its series', () => {
    [0.05524786, 1.52513528, 19.05234395, 25.03987301].forEach((value, i) => {
      expect(meanAbove([-2, 1, 19, 25][i]) / value).toBeCloseTo(1, 6);
    });
    expect(logTail(3)).toBeCloseTo(-6.607726, 5);
    expect(logTail(40)).toBeCloseTo(-804.608442, 5);
    expect(studentise(1.959964, 10)).toBeCloseTo(2.228, 2);
  });
});
