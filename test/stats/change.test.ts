import { describe, expect, it } from 'vitest';
import { learn, unknownNoise, varianceOver } from '../../server/stats/change/noise.ts';
import {
  append,
  bestChange,
  emptySeries,
  forgetBefore,
  hinge,
  lineThrough,
  step,
} from '../../server/stats/change/series.ts';
import { seededRandom } from '../../server/stats/random.ts';

/** Long enough to have been compacted several times. */
function seriesOf(valueAt, each = (_series) => {}, length = 2000) {
  const series = emptySeries();
  for (let i = 0; i < length; i++) {
    append(series, i, valueAt(i));
    forgetBefore(series, i - 599);
    each(series);
  }
  return series;
}

const everyLag = { direction: 0, minLag: 1, maxLag: 600, spacing: 1 };

describe('a search for a change', () => {
  it('recovers a hinge exactly', () => {
    const series = seriesOf((i) => 5 - 0.01 * Math.max(0, i - 1876));
    expect(bestChange(series, hinge, everyLag)).toMatchObject({
      lag: 123,
      size: expect.closeTo(-1.23, 6),
      baseline: expect.closeTo(5, 6),
    });
    expect(lineThrough(series, 100)).toEqual({ slope: expect.closeTo(-0.01, 8), now: expect.closeTo(3.77, 6) });
  });

  it('recovers a step exactly, and finds no fall in a rise', () => {
    const series = seriesOf((i) => (i < 1960 ? 1 : 3));
    expect(bestChange(series, step, everyLag)).toMatchObject({
      lag: 40,
      size: expect.closeTo(2, 8),
      baseline: expect.closeTo(1, 8),
    });
    expect(bestChange(series, step, { ...everyLag, direction: -1 }).explained).toBe(0);
  });
});

describe('the learned noise', () => {
  it.each([0, 0.6, 0.85])('has the long-run variance of a correlation of %s, through a steady slope', (rho) => {
    const { normal } = seededRandom(3);
    const noise = unknownNoise();
    let x = 0;
    const next = (i) => {
      x = rho * x + Math.sqrt(1 - rho * rho) * normal();
      return x - 0.004 * i;
    };
    seriesOf(next, (series) => learn(noise, series, 1, true), 20_000);
    const ratio = varianceOver(noise, 1000) / ((1 + rho) / (1 - rho));
    expect(ratio).toBeGreaterThan(0.8);
    expect(ratio).toBeLessThan(1.3);
  });
});
