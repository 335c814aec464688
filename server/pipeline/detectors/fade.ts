import { type Noise, varianceOver } from '../../stats/change/noise.ts';
import { type Change, hinge, step, timeAt, valueAt } from '../../stats/change/series.ts';
import { DB_PER_LOG } from '../../stats/decibels.ts';
import type { FadeEvent } from '../events.ts';
import type { Block } from '../steps/blocks.ts';
import { isSlow, SETTLE_MS } from './drift.ts';
import { bestOf, FALL, recentStep, type Track } from './track.ts';

export interface Fade {
  event: FadeEvent;
  baseline: number;
  /** The blocks within the fade. */
  count: number;
  sum: number;
  /** The latest blocks, for as long as they speak for a recovery, and by how much in all. */
  rising: Block[];
  evidence: number;
}

const FADE_Z = 4.6;
/** The log-likelihood ratio at which a fade is over. */
const RECOVERY_EVIDENCE = 9;
const MIN_RECOVERY_BLOCKS = 3;

/** An abrupt fall of at least `fadeDb` that still lasts. `slope` is that of a drift under way. */
export function findFade(level: Track, block: Block, fadeDb: number, slope: number): Fade | null {
  const fall = recentStep(level, FALL, FADE_Z, slope);
  if (!fall || -fall.size * DB_PER_LOG < fadeDb || !isSustained(level, fall, fadeDb)) return null;
  const ramp = bestOf(level, hinge, FALL);
  if (slope === 0 && isSlow(level, ramp) && ramp.explained > step(level.series, fall.lag).explained) return null;
  const { lag, size, baseline } = fall;
  const start = timeAt(level.series, lag);
  return {
    event: { kind: 'fade', start, raisedAt: block.knownAt, end: null, depthDb: -size * DB_PER_LOG, endedBy: null },
    baseline,
    count: lag,
    sum: lag * (baseline + size),
    rising: [],
    evidence: 0,
  };
}

/** One very deep block can pull down the mean of three. A sustained fall shows at both of its ends. */
const isSustained = ({ series }: Track, { lag, baseline }: Change, fadeDb: number): boolean =>
  [1, lag].every((back) => (baseline - valueAt(series, back)) * DB_PER_LOG > fadeDb / 2);

/** Follows a fade by Page's cumulative sum, and ends its event when the level is back. */
export function followFade(fade: Fade, noise: Noise, block: Block, fadeDb: number): void {
  const { event, baseline, rising } = fade;
  const contrast = Math.min(2 * fadeDb, Math.max(fadeDb, event.depthDb)) / DB_PER_LOG;
  fade.evidence += block.level - (baseline - contrast / 2);
  rising.push(block);
  if (fade.evidence <= 0) {
    for (const { level } of rising.splice(0)) {
      fade.count++;
      fade.sum += level;
    }
    fade.evidence = 0;
    event.depthDb = (baseline - fade.sum / fade.count) * DB_PER_LOG;
  }
  const isClear = contrast * fade.evidence > RECOVERY_EVIDENCE * varianceOver(noise, Math.max(1, rising.length));
  if (isClear && rising.length >= MIN_RECOVERY_BLOCKS) Object.assign(event, { end: rising[0]!.t, endedBy: 'recovery' });
  else if (block.t - event.start > SETTLE_MS) Object.assign(event, { end: block.t, endedBy: 'settled' });
}
