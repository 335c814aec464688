/**
 * How often, and for how long, a signal stayed under each of all possible levels. A fade is measured from the pass's
 * median, which is not known until the end, so every level is counted as the samples go by, in constant time a sample.
 */
export interface Runs {
  firstLevel: number;
  /** Three numbers a level: time spent at it, the change in the number of runs, and the longest run that peaked at it. */
  cells: Float64Array;
  /** The runs under way, from the longest and highest to the latest. */
  peaks: number[];
  starts: number[];
  clock: number;
}

export interface RunTotals {
  time: number;
  count: number;
  longest: number;
}

const [TIME, COUNT, LONGEST] = [0, 1, 2];
const SPARE_LEVELS = 64;

export const noRuns = (): Runs => ({ firstLevel: 0, cells: new Float64Array(0), peaks: [], starts: [], clock: 0 });

/** Adds a sample that stayed at the whole-numbered `level` for `duration`. */
export function addToRuns(runs: Runs, level: number, duration: number): void {
  if (level < runs.firstLevel || 3 * (level - runs.firstLevel) >= runs.cells.length) makeRoom(runs, level);
  const { cells, peaks, firstLevel } = runs;
  const previous = peaks.length > 0 ? peaks[peaks.length - 1]! : null;
  if (previous === null || level < previous) {
    cells[3 * (level - firstLevel) + COUNT]!++;
    if (previous !== null) cells[3 * (previous - firstLevel) + COUNT]!--;
  }
  if (level !== previous) {
    runs.starts.push(endRunsUpTo(runs, level));
    peaks.push(level);
  }
  cells[3 * (level - firstLevel) + TIME]! += duration;
  runs.clock += duration;
}

/** Ends every run, at a gap in the signal. */
export function breakRuns(runs: Runs): void {
  endRunsUpTo(runs, Number.POSITIVE_INFINITY);
}

export function runsUnder({ firstLevel, cells, peaks, starts, clock }: Runs, level: number): RunTotals {
  const open = peaks.findIndex((peak) => peak < level);
  const totals = { time: 0, count: 0, longest: open < 0 ? 0 : clock - starts[open]! };
  for (let at = 0; at < Math.min(cells.length, 3 * (level - firstLevel)); at += 3) {
    totals.time += cells[at + TIME]!;
    totals.count += cells[at + COUNT]!;
    totals.longest = Math.max(totals.longest, cells[at + LONGEST]!);
  }
  return totals;
}

/** Returns when the signal was last above `level`. */
function endRunsUpTo({ firstLevel, cells, peaks, starts, clock }: Runs, level: number): number {
  let start = clock;
  while (peaks.length > 0 && peaks[peaks.length - 1]! <= level) {
    const at = 3 * (peaks.pop()! - firstLevel) + LONGEST;
    start = starts.pop()!;
    if (clock - start > cells[at]!) cells[at] = clock - start;
  }
  return start;
}

function makeRoom(runs: Runs, level: number): void {
  if (runs.cells.length === 0) runs.firstLevel = level;
  const first = Math.min(runs.firstLevel, level - SPARE_LEVELS);
  const end = Math.max(runs.firstLevel + runs.cells.length / 3, level + SPARE_LEVELS);
  const cells = new Float64Array(3 * (end - first));
  cells.set(runs.cells, 3 * (runs.firstLevel - first));
  runs.firstLevel = first;
  runs.cells = cells;
}
