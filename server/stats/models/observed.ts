import type { Censored, Distribution } from '../distribution.ts';
import { groupsOf } from './groups.ts';
import { accumulate, clamp } from './law.ts';

/** `count` readings of which we know that ln(power) lay between `from` and `to`. */
export interface Cell {
  from: number;
  to: number;
  count: number;
}

const CELLS_PER_SD = 6;

export const countOf = (groups: { count: number }[]): number => groups.reduce((sum, { count }) => sum + count, 0);

/** The mean and variance of ln(power), with each censored reading at its limit. */
export function roughMoments(cells: Cell[]): { mean: number; variance: number } {
  const centre = ({ from, to }: Cell) => (from === -Infinity ? to : to === Infinity ? from : (from + to) / 2);
  const total = countOf(cells);
  const average = (value: (x: number) => number) =>
    cells.reduce((sum, cell) => sum + cell.count * value(centre(cell)), 0) / total;
  const mean = average((x) => x);
  return { mean, variance: average((x) => (x - mean) ** 2) };
}

function mergeLimits(limits: Censored[], width: number): Censored[] {
  const usable = limits.filter(({ limit, count }) => count > 0 && Number.isFinite(limit));
  return groupsOf(usable, ({ limit }) => Math.round(limit / width)).map((group) => ({
    limit: group.reduce((sum, { limit, count }) => sum + limit * count, 0) / countOf(group),
    count: countOf(group),
  }));
}

export const occupiedBins = ({ origin, binWidth, counts }: Distribution): Cell[] =>
  counts.flatMap((count, i) =>
    count > 0 ? { from: origin + i * binWidth, to: origin + (i + 1) * binWidth, count } : [],
  );

/** Bins and limits merged into a few dozen cells, which lose under 1% of the information and are quick to fit. */
export function coarseCells(distribution: Distribution): Cell[] {
  const bins = occupiedBins(distribution);
  const { binWidth } = distribution;
  const width = binWidth * Math.ceil(Math.sqrt(roughMoments(bins).variance) / CELLS_PER_SD / binWidth);
  const below = mergeLimits(distribution.below, width / 2);
  const above = mergeLimits(distribution.above, width / 2);

  const [lowest, highest] = [bins[0]!, bins.at(-1)!];
  // A bin that a limit cuts holds readings only on one side of it.
  const start =
    below.find(({ limit }) => limit > lowest.from && limit < lowest.to - binWidth / 100)?.limit ?? lowest.from;
  const end =
    above.find(({ limit }) => limit > highest.from + binWidth / 100 && limit < highest.to)?.limit ?? highest.to;
  const edge = (index: number) => clamp(lowest.from + index * width, start, end);
  const indexOf = ({ from, to }: Cell) => Math.floor(((from + to) / 2 - lowest.from) / width);
  return [
    ...below.map(({ limit, count }) => ({ from: -Infinity, to: limit, count })),
    ...groupsOf(bins, indexOf).map((group) => {
      const index = indexOf(group[0]!);
      return { from: edge(index), to: edge(index + 1), count: countOf(group) };
    }),
    ...above.map(({ limit, count }) => ({ from: limit, to: Infinity, count })),
  ];
}

/**
 * The share of readings under `origin + i·binWidth`, for every edge i. Turnbull's estimate (1976): each censored
 * reading is spread, again and again, over the bins where it may lie, in proportion to what they hold.
 */
export function observedCumulative({ origin, binWidth, counts, below, above }: Distribution): Float64Array {
  // One more bin at each end holds whatever lies beyond all the unclipped readings.
  const known = Float64Array.from([0, ...counts, 0]);
  const byEdge = (limits: Censored[]) => {
    const clipped = new Float64Array(known.length);
    for (const { limit, count } of limits)
      clipped[clamp(Math.round((limit - origin) / binWidth), 0, counts.length)]! += count;
    return clipped;
  };
  const [under, over] = [byEdge(below), byEdge(above)];
  const total = counts.reduce((sum, count) => sum + count, countOf(below) + countOf(above));
  const last = known.length - 1;
  let masses = known
    .with(0, countOf(below))
    .with(last, countOf(above))
    .map((count) => count / total);

  for (let round = 0; round < 50; round++) {
    const cumulative = accumulate(masses);
    const next = known.slice();
    for (let i = last, pull = 0; i >= 0; i--) {
      if (under[i]! > 0) pull += under[i]! / cumulative[i]!;
      next[i]! += pull * masses[i]!;
    }
    for (let i = 1, pull = 0; i <= last; i++) {
      if (over[i - 1]! > 0) pull += over[i - 1]! / (1 - cumulative[i - 1]!);
      next[i]! += pull * masses[i]!;
    }
    masses = next.map((count) => count / total);
  }
  return accumulate(masses).subarray(0, last);
}
