import { copyOfNoise, isLearned, isSignificant, type Noise, unknownNoise } from '../../stats/change/noise.ts';
import { bestChange, type Change, emptySeries, hinge, type Series, step } from '../../stats/change/series.ts';

/** One watched quantity: its recent past, and what is normal for it. */
export interface Track {
  series: Series;
  noise: Noise;
  /** What had been learned at some earlier times, oldest first. */
  lessons: { t: number; noise: Noise }[];
}

/** ln(power), and the spot's position. */
export type Tracks = Record<'level' | 'x' | 'y', Track>;

export const newTrack = (): Track => ({ series: emptySeries(), noise: unknownNoise(), lessons: [] });

const LESSON_EVERY_MS = 20_000;
const MAX_LESSONS = 12;

export function keepLesson({ noise, lessons }: Track, t: number): void {
  if (!isLearned(noise) || t - (lessons[lessons.length - 1]?.t ?? -LESSON_EVERY_MS) < LESSON_EVERY_MS) return;
  if (lessons.push({ t, noise: copyOfNoise(noise) }) > MAX_LESSONS) lessons.shift();
}

/** Trouble that took a while to find has meanwhile been learned as noise, and would hide the next one. */
export function unlearnSince(track: Track, onset: number): void {
  const kept = track.lessons.filter(({ t }, i) => t <= onset || i === 0);
  track.noise = copyOfNoise(kept.at(-1)?.noise ?? track.noise);
  track.lessons = kept;
}

export const FALL = -1;
export const EITHER = 0;

/** How many blocks before a step it is measured against. Few enough that a drift under way matters little. */
const STEP_BASELINE = 60;
const STEP_LAG = 30;
const MAX_STRETCH = 4;

/**
 * A change younger than `matureLag` must stand out further. Short lags give chance the most tries, and real fading has
 * a heavier tail than a lognormal, which only a longer mean evens out.
 */
const ANY_LAG = { minLag: 3, maxLag: Number.POSITIVE_INFINITY, matureLag: 10 };
const HINGE_LAGS = { ...ANY_LAG, matureLag: 100 };
const zFor = (z: number, lag: number, matureLag: number) =>
  Math.sqrt(z * z + 6 * Math.log(Math.min(5, Math.max(1, matureLag / lag))));

/** A coarse search loses less than this share of z, so below it the fine search can be skipped. */
const COARSE_LOSS = 0.9;

/** Searches coarsely and, only if that comes near, at every lag. Gives the best change if it is significant. */
function significant(
  { series, noise }: Track,
  shape: (series: Series, lag: number) => Change,
  lags: typeof ANY_LAG,
  direction: number,
  z: number,
): Change | null {
  const search = (spacing: number) =>
    bestChange(series, shape, { direction, minLag: lags.minLag, maxLag: lags.maxLag, spacing });
  if (!isSignificant(noise, search(1.4), COARSE_LOSS * z)) return null;
  const change = search(1);
  return isSignificant(noise, change, zFor(z, change.lag, lags.matureLag)) ? change : null;
}

/** A step in the last half minute of a series that was moving at `slope` a block. Slow scintillation needs longer. */
export function recentStep(track: Track, direction: number, z: number, slope = 0): Change | null {
  const rho = track.noise.correlation;
  const stretch = Math.min(MAX_STRETCH, (1 + rho) / (1 - rho));
  const lags = { ...ANY_LAG, maxLag: Math.round(STEP_LAG * Math.sqrt(stretch)) };
  const memory = Math.round(STEP_BASELINE * (slope === 0 && direction === FALL ? stretch : 1));
  return significant(track, (series, lag) => step(series, lag, memory, slope), lags, direction, z);
}

export const anyStep = (track: Track, z: number): Change | null => significant(track, step, ANY_LAG, EITHER, z);

export const anyHinge = (track: Track, direction: number, z: number): Change | null =>
  significant(track, hinge, HINGE_LAGS, direction, z);

export const bestOf = ({ series }: Track, shape: typeof hinge, direction: number): Change =>
  bestChange(series, shape, { direction, minLag: ANY_LAG.minLag, maxLag: ANY_LAG.maxLag, spacing: 1 });

const YOUNG_LAG = 30;

/**
 * Whether a hinge describes the series as well as a step does. On a true step the best hinge explains 8/9 as much at
 * most, so the step may not be clearly the better one either. A young hinge, which costs little to wait on, must win.
 */
export function isGradual(track: Track, change: Change): boolean {
  const abrupt = bestOf(track, step, Math.sign(change.size));
  if (change.lag < YOUNG_LAG) return beats(track, change, abrupt, 2);
  return change.explained >= 0.88 * abrupt.explained && !beats(track, { ...abrupt, lag: change.lag }, change, 2);
}

/** Whether one shape explains more than another, by `z` standard deviations. */
export const beats = ({ noise }: Track, one: Change, other: Change, z: number): boolean =>
  isSignificant(noise, { ...one, explained: one.explained - other.explained }, z);
