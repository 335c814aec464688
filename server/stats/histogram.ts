import { DB_PER_LOG } from './decibels.ts';
import type { Distribution } from './distribution.ts';
import type { Lognormal } from './lognormal.ts';
import { type CensoredMoments, countOf } from './moments.ts';
import { normalCdf } from './normal.ts';

/** Levels of ln(power) are counted in bins of 0.02 dB. */
export const BIN_WIDTH = 0.02 / DB_PER_LOG;

export const binOf = (x: number): number => Math.floor(x / BIN_WIDTH) | 0;

/** A histogram to draw: bins of equal width in dB, with the clipped readings apart. */
export interface Histogram {
  /** Powers, one more than there are bins. */
  edges: number[];
  counts: number[];
  /** What the fit expects in each bin. */
  fitted: number[] | null;
  belowFloor: number;
  saturated: number;
}

export function distributionOf(bins: ReadonlyMap<number, number>, { below, above }: CensoredMoments): Distribution {
  let [first, last] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const bin of bins.keys()) {
    first = Math.min(first, bin);
    last = Math.max(last, bin);
  }
  const counts = new Array<number>(Math.max(0, last - first + 1)).fill(0);
  for (const [bin, count] of bins) counts[bin - first] = count;
  return { origin: bins.size ? first * BIN_WIDTH : 0, binWidth: BIN_WIDTH, counts, below, above };
}

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const readingsIn = ({ counts, below, above }: Distribution): number =>
  sum(counts) + countOf(below) + countOf(above);

/** Gives the fitted probability that ln(power) is under x. */
export function fittedCdf({ median, logVariance }: Lognormal): (x: number) => number {
  const [mu, sigma] = [Math.log(median), Math.sqrt(logVariance)];
  return (x) => normalCdf((x - mu) / sigma);
}

export function histogramOf(distribution: Distribution, fit: Lognormal | null): Histogram {
  const { origin, binWidth, counts: fine, below, above } = distribution;
  const total = readingsIn(distribution);
  const group = Math.max(1, Math.ceil(fine.length / Math.min(60, Math.max(8, 1.5 * Math.sqrt(total)))));
  const length = Math.ceil(fine.length / group);
  const edge = (i: number) => origin + i * group * binWidth;
  const counts = Array.from({ length }, (_, i) => sum(fine.slice(i * group, (i + 1) * group)));
  const cdf = fit && fittedCdf(fit);
  return {
    edges: length ? Array.from({ length: length + 1 }, (_, i) => Math.exp(edge(i))) : [],
    counts,
    fitted: cdf && counts.map((_, i) => total * (cdf(edge(i + 1)) - cdf(edge(i)))),
    belowFloor: countOf(below),
    saturated: countOf(above),
  };
}
