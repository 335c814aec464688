import type { Distribution } from './distribution.ts';
import { sum } from './histogram.ts';
import { type FitResult, type Lognormal, lognormal, MAX_LOG_VARIANCE, noFit } from './lognormal.ts';

const MAX_BINS = 45;
const MIN_FILLED_BINS = 5;

/**
 * The method of the GOLD paper: a least-squares parabola w = au² + bu + c through w = ln(count) against
 * u = ln(bin centre), over bins of equal width in power, with both rails left out.
 */
export function fitHistogram(distribution: Distribution): FitResult<Lognormal> {
  const points = filledBins(distribution);
  if (points.length < MIN_FILLED_BINS) return noFit('too few bins are filled between the rails');
  const { a, b } = parabolaThrough(points);
  const logVariance = -1 / (2 * a);
  const logMedian = logVariance * (1 + b);
  if (!(logVariance > 0 && logVariance < MAX_LOG_VARIANCE && Math.abs(logMedian) < 600)) {
    return noFit('the histogram has no peak');
  }
  return { fit: lognormal(logMedian, logVariance), reason: null };
}

function filledBins({ origin, binWidth, counts, below, above }: Distribution): { u: number; w: number }[] {
  const total = sum(counts);
  const cumulative = [0];
  for (const count of counts) cumulative.push(cumulative.at(-1)! + count);
  const countUnder = (power: number) => {
    const at = Math.min(counts.length, Math.max(0, (Math.log(power) - origin) / binWidth));
    const i = Math.floor(at);
    return cumulative[i]! + (at - i) * (counts[i] ?? 0);
  };
  // Without a rail, a few far surges would stretch the bins until the peak fell into the first.
  const top = origin + binWidth * cumulative.findIndex((count) => count >= 0.999 * total);
  const low = Math.exp(Math.max(origin, ...below.map(({ limit }) => limit)));
  const high = Math.exp(Math.min(top, ...above.map(({ limit }) => limit)));
  if (high <= low) return [];
  const bins = Math.min(MAX_BINS, Math.ceil(Math.sqrt(total)), counts.length);
  const width = (high - low) / bins;
  return Array.from({ length: bins }, (_, i) => low + i * width)
    .map((from) => ({ centre: from + width / 2, count: countUnder(from + width) - countUnder(from) }))
    .filter(({ count }) => count >= 0.5)
    .map(({ centre, count }) => ({ u: Math.log(centre), w: Math.log(count) }));
}

function parabolaThrough(points: { u: number; w: number }[]): { a: number; b: number } {
  const mean = (term: (u: number, w: number) => number, centre = 0) =>
    sum(points.map(({ u, w }) => term(u - centre, w))) / points.length;
  const centre = mean((u) => u);
  const [u2, u3, u4] = [2, 3, 4].map((power) => mean((u) => u ** power, centre)) as [number, number, number];
  const uw = mean((u, w) => u * w, centre);
  const u2w = mean((u, w) => (u * u - u2) * w, centre);
  const a = (u2w * u2 - uw * u3) / ((u4 - u2 * u2) * u2 - u3 * u3);
  return { a, b: (uw - a * u3) / u2 - 2 * a * centre };
}
