import { isSignificant, type Noise, unknownNoise } from '../../stats/change/noise.ts';
import { bestChange, type Change, emptySeries, hinge, type Series, step } from '../../stats/change/series.ts';

/** One watched quantity: its recent past, and what is normal for it. */
export interface Track {
  series: Series;
  noise: Noise;
}

/** ln(power), and the spot's position. */
export type Tracks = Record<'level' | 'x' | 'y', Track>;

export const newTrack = (): Track => ({ series: emptySeries(), noise: unknownNoise() });

export const FALL = -1;
export const RISE = 1;
export const EITHER = 0;

/** How many blocks before a step it is measured against. Few enough that a drift under way matters little. */
const STEP_BASELINE = 60;
const STEP_LAGS = { minLag: 3, maxLag: 30 };
const ANY_LAG = { minLag: 3, maxLag: Number.POSITIVE_INFINITY };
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
  return isSignificant(noise, change, z) ? change : null;
}

/** A step within the last half minute, in a series that was moving at `slope` a block. */
export const recentStep = (track: Track, direction: number, z: number, slope = 0): Change | null =>
  significant(track, (series, lag) => step(series, lag, STEP_BASELINE, slope), STEP_LAGS, direction, z);

export const anyStep = (track: Track, z: number): Change | null => significant(track, step, ANY_LAG, EITHER, z);

export const anyHinge = (track: Track, direction: number, z: number): Change | null =>
  significant(track, hinge, ANY_LAG, direction, z);

export const bestOf = ({ series }: Track, shape: typeof hinge, direction: number): Change =>
  bestChange(series, shape, { direction, ...ANY_LAG, spacing: 1 });

/**
 * Whether a hinge describes the series about as well as a step does. On a true step the best hinge explains at most
 * three quarters as much, so the line is drawn between that and all.
 */
export const isGradual = (track: Track, change: Change): boolean =>
  change.explained >= 0.88 * bestOf(track, step, Math.sign(change.size)).explained;
