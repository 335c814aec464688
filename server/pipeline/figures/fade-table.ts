import { DB_PER_LOG } from '../../stats/decibels.ts';
import {
  type Excursions,
  expectedExcursions,
  expectedOverParts,
  observedExcursions,
  type Sampling,
} from '../../stats/excursions.ts';
import { BIN_WIDTH, sum } from '../../stats/histogram.ts';
import type { Lognormal } from '../../stats/lognormal.ts';
import { type CensoredMoments, countOf, totalOf } from '../../stats/moments.ts';
import { type Runs, runsUnder } from '../../stats/runs.ts';
import type { Structure } from '../steps/structure.ts';

export interface FadeRow {
  /** How far the level lies from the fitted median, and the level itself. */
  depthDb: number;
  level: number;
  /** Null when a rail hides the level. */
  observed: Excursions | null;
  expected: Excursions;
}

export interface FadeTable {
  fades: FadeRow[];
  surges: FadeRow[];
  underSensitivity: FadeRow | null;
}

const DEPTHS_DB = [3, 6, 10];
/** A level is hidden when the clipped readings that might lie on either side of it could change the count this much. */
const MAX_DOUBT = 0.05;

export function fadeTable(
  { fades, surges, outages, msByTrend }: Structure,
  levels: CensoredMoments,
  fit: Lognormal,
  sampling: Sampling,
  sensitivity: number | undefined,
): FadeTable {
  const logMedian = Math.log(fit.median);

  /** `side` is −1 for the spells under the level x, and 1 for those over it. */
  const row = (depthDb: number, side: number, runs: Runs, runLevel: (x: number) => number): FadeRow => {
    const x = logMedian + (side * depthDb) / DB_PER_LOG;
    const observed = observedExcursions(runsUnder(runs, runLevel(x)), sampling.durationS);
    const doubtful = [
      ...levels.below.filter(({ limit }) => limit > x),
      ...levels.above.filter(({ limit }) => limit < x),
    ];
    return {
      depthDb,
      level: Math.exp(x),
      observed: countOf(doubtful) > MAX_DOUBT * observed.probability * totalOf(levels) ? null : observed,
      expected: expectedExcursions(-depthDb / DB_PER_LOG / Math.sqrt(fit.logVariance), sampling),
    };
  };
  /** The fit is that of the top of the pass, and the sensitivity is met by the power as it is received. */
  const underSensitivity = (logLevel: number): FadeRow => {
    const still = row((logMedian - logLevel) * DB_PER_LOG, -1, outages, () => 1);
    if (msByTrend.size === 0) return still;
    const atTopMs = outages.clock - sum([...msByTrend.values()]);
    const parts = [[0, atTopMs] as const, ...msByTrend].map(([trend, ms]) => ({
      z: (logLevel - logMedian - trend) / Math.sqrt(fit.logVariance),
      share: outages.clock > 0 ? ms / outages.clock : 1,
    }));
    return { ...still, expected: expectedOverParts(parts, sampling) };
  };
  const nearestEdge = (x: number) => Math.round(x / BIN_WIDTH);
  return {
    fades: DEPTHS_DB.map((db) => row(db, -1, fades, nearestEdge)),
    surges: DEPTHS_DB.map((db) => row(db, 1, surges, (x) => 1 - nearestEdge(x))),
    underSensitivity: sensitivity ? underSensitivity(Math.log(sensitivity)) : null,
  };
}
