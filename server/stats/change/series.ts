/** The recent past of one quantity, a value a block, with running sums so that any span is fitted in constant time. */
export interface Series {
  t: number[];
  y: number[];
  /** Σy and Σi·y of everything before each index. */
  sums: number[];
  weightedSums: number[];
  /** Values before this index have been forgotten. */
  first: number;
}

/** A change that began `lag` values before the end of a series. */
export interface Change {
  lag: number;
  /** How far the series has moved by now; negative for a fall. */
  size: number;
  /** The level before the change. */
  baseline: number;
  /** The sum of squares that the change explains. */
  explained: number;
}

export type Shape = (series: Series, lag: number) => Change;

export const emptySeries = (): Series => ({ t: [], y: [], sums: [0], weightedSums: [0], first: 0 });

export const lengthOf = (series: Series): number => series.y.length - series.first;

/** The value, and the time, `lag` places from the end; 1 is the latest. */
export const valueAt = (series: Series, lag: number): number => series.y[series.y.length - lag]!;
export const timeAt = (series: Series, lag: number): number => series.t[series.t.length - lag]!;
export const oldestTime = (series: Series): number => series.t[series.first]!;

export function append(series: Series, t: number, y: number): void {
  const i = series.y.length;
  series.t.push(t);
  series.y.push(y);
  series.sums.push(series.sums[i]! + y);
  series.weightedSums.push(series.weightedSums[i]! + i * y);
}

export function forgetBefore(series: Series, t: number): void {
  while (series.first < series.t.length && series.t[series.first]! < t) series.first++;
  if (series.first < 256) return;
  const { t: times, y: values, first } = series;
  Object.assign(series, emptySeries());
  for (let i = first; i < times.length; i++) append(series, times[i]!, values[i]!);
}

/** The mean of `count` values that end `skip` places before the end. */
export function meanOf({ y, sums }: Series, count: number, skip = 0): number {
  const end = y.length - skip;
  return (sums[end]! - sums[end - count]!) / count;
}

/** Σh·y over the last `lag` values, with h = 1, 2… lag. */
function rampSum({ y, sums, weightedSums }: Series, lag: number): number {
  const [from, to] = [y.length - lag, y.length];
  return weightedSums[to]! - weightedSums[from]! - (from - 1) * (sums[to]! - sums[from]!);
}

/** The least-squares line through the last `count` values: its slope a value, and where it stands now. */
export function lineThrough(series: Series, count: number): { slope: number; now: number } {
  const mean = meanOf(series, count);
  if (count < 2) return { slope: 0, now: mean };
  const slope = (rampSum(series, count) - (mean * count * (count + 1)) / 2) / ((count * (count * count - 1)) / 12);
  return { slope, now: mean + (slope * (count - 1)) / 2 };
}

/** Flat, then moving at a steady rate. */
export const hinge: Shape = (series, lag) => {
  const n = lengthOf(series);
  const mean = meanOf(series, n);
  const ramp = (lag * (lag + 1)) / 2;
  const covariance = rampSum(series, lag) - ramp * mean;
  const slope = covariance / ((ramp * (2 * lag + 1)) / 3 - (ramp * ramp) / n);
  return { lag, size: slope * lag, baseline: mean - (slope * ramp) / n, explained: slope * covariance };
};

/** Flat, then flat at another level; compared with at most `memory` values before it, which fell at `slope`. */
export function step(series: Series, lag: number, memory = Number.POSITIVE_INFINITY, slope = 0): Change {
  const before = Math.min(memory, lengthOf(series) - lag);
  const baseline = meanOf(series, before, lag) + (slope * (before + lag)) / 2;
  const size = meanOf(series, lag) - baseline;
  return { lag, size, baseline, explained: (size * size * lag * before) / (lag + before) };
}

const NO_CHANGE: Change = { lag: 1, size: 0, baseline: 0, explained: 0 };
/** A change is measured against at least this many values before it. */
const MIN_BASELINE = 3;

export interface Search {
  /** 1 for rises, −1 for falls, 0 for either. */
  direction: number;
  minLag: number;
  maxLag: number;
  /** The ratio from one lag tried to the next; 1 tries them all. */
  spacing: number;
}

/** The change of the given shape that explains the most. */
export function bestChange(series: Series, shape: Shape, { direction, minLag, maxLag, spacing }: Search): Change {
  const longest = Math.min(maxLag, lengthOf(series) - MIN_BASELINE);
  let best = NO_CHANGE;
  for (let lag = minLag; lag <= longest; lag = Math.max(lag + 1, Math.min(longest, Math.floor(lag * spacing)))) {
    const change = shape(series, lag);
    if (change.explained > best.explained && change.size * direction >= 0) best = change;
  }
  return best;
}
