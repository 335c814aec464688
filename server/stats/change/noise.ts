import { studentise } from '../normal.ts';
import { type Change, lengthOf, meanOf, type Series, valueAt } from './series.ts';

/**
 * What a series does when nothing is wrong, learned from differences that a slow drift hardly touches.
 * The model is first-order autoregressive, with a guard for links that also wander over minutes.
 */
export interface Noise {
  /** Half the mean squared difference between neighbours, and over `FAR_LAGS`. */
  near: Average;
  far: Average;
  /** `near` over the last minute only, to notice that the turbulence has changed. */
  recent: Average;
  /** The long-run variance seen at each of `WANDER_SCALES`. */
  wander: Average[];
  correlation: number;
}

interface Average {
  n: number;
  value: number;
}

const FAR_LAGS = [6, 9, 13, 18];
const WANDER_SCALES = [8, 32, 96];
const MEMORY = 3600;
const RECENT_MEMORY = 60;
/** Learning trails by this many values, so that a fade is found and cut out before it can pass for noise. */
const DELAY = 8;
/** At the very start, knowing something soon matters more. */
const UNDELAYED = 30;
const MAX_CORRELATION = 0.98;
/** Keeps a perfectly clean signal from dividing by zero. */
const MIN_VARIANCE = 1e-10;

const noAverage = (): Average => ({ n: 0, value: 0 });

export const unknownNoise = (): Noise => ({
  near: noAverage(),
  far: noAverage(),
  recent: noAverage(),
  wander: WANDER_SCALES.map(noAverage),
  correlation: 0,
});

export const copyOfNoise = ({ near, far, recent, wander, correlation }: Noise): Noise => ({
  near: { ...near },
  far: { ...far },
  recent: { ...recent },
  wander: wander.map((average) => ({ ...average })),
  correlation,
});

export const isLearned = (noise: Noise): boolean => noise.far.n >= 5;

/**
 * Learns from the end of the series. `retained` is the share of the variance that clipping has left in it.
 * Wander is learned only while `quiet`, since a drift's bend would count as wander.
 */
export function learn(noise: Noise, series: Series, retained: number, quiet: boolean): void {
  const delay = noise.near.n < UNDELAYED ? 0 : DELAY;
  const known = lengthOf(series) - delay - 1;
  const half = (lag: number, back = delay) =>
    (valueAt(series, back + 1) - valueAt(series, back + 1 + lag)) ** 2 / (2 * retained);
  if (lengthOf(series) > 1) update(noise.recent, half(1, 0), RECENT_MEMORY);
  if (known >= 1) update(noise.near, half(1), MEMORY);
  if (known >= FAR_LAGS.at(-1)!) {
    update(noise.far, FAR_LAGS.reduce((total, lag) => total + half(lag), 0) / FAR_LAGS.length, MEMORY);
    noise.correlation = nextCorrelation(noise);
  }
  WANDER_SCALES.forEach((scale, i) => {
    if (!quiet || known < 3 * scale) return;
    // A second difference of three means (the Hadamard variance) is blind to a steady slope.
    const mean = (back: number) => meanOf(series, scale, delay + back * scale);
    update(noise.wander[i]!, ((mean(0) - 2 * mean(1) + mean(2)) ** 2 * scale) / (6 * retained), 3 * MEMORY);
  });
  followTurbulence(noise);
}

/** n times the variance of a mean of n values, by the autoregressive model alone. */
export function scintillationOver({ near, correlation: rho }: Noise, n: number): number {
  const variance = Math.max(MIN_VARIANCE, near.value) / (1 - rho);
  return variance * ((1 + rho) / (1 - rho) - (2 * rho * (1 - rho ** n)) / (n * (1 - rho) ** 2));
}

/** n times the variance of a mean of n values, at the most that the link has been seen to do. */
export function varianceOver(noise: Noise, n: number): number {
  let variance = scintillationOver(noise, n) * Math.max(1, turbulenceRatio(noise) / 1.25);
  let shorter = variance;
  for (let i = 0; i < WANDER_SCALES.length && WANDER_SCALES[i]! <= 3 * n; i++) {
    const { n: count, value } = noise.wander[i]!;
    // Less two standard errors, so that on a link without wander the guard costs nothing.
    const seen = count ? value / (1 + 2 * Math.sqrt((1.5 * WANDER_SCALES[i]!) / count)) : 0;
    // What has grown from one scale to the next is likely to grow on.
    if (seen > shorter) variance = Math.max(variance, seen * Math.sqrt(seen / shorter));
    shorter = Math.max(shorter, seen);
  }
  return variance;
}

/** Whether a change stands `z` standard deviations out, allowing for how little may have been learned so far. */
export function isSignificant(noise: Noise, change: Change, z: number): boolean {
  if (!isLearned(noise) || change.explained < z * z * noise.near.value) return false;
  const { near, correlation: rho } = noise;
  const dof = near.n / (2.5 * Math.sqrt((1 + rho) / (1 - rho)));
  return change.explained > studentise(z, Math.max(2, dof)) ** 2 * varianceOver(noise, change.lag);
}

function update(average: Average, value: number, memory: number): void {
  // One wild value, such as a step, must not deafen the detectors for the next hour.
  const limit = average.n < 20 ? Number.POSITIVE_INFINITY : 16 * Math.max(average.value, MIN_VARIANCE);
  average.n = Math.min(average.n + 1, memory);
  average.value += (Math.min(value, limit) - average.value) / average.n;
}

/** One round of solving near/far = (1 − ρ)/(1 − mean ρ^lag), from the last answer. */
function nextCorrelation({ near, far, correlation }: Noise): number {
  // Under one standard error it is taken for none: estimating what is not there would only add to the noise.
  if (far.value <= near.value * (1 + 1 / Math.sqrt(far.n))) return 0;
  const left = correlation < 0.3 ? 0 : FAR_LAGS.reduce((total, lag) => total + correlation ** lag, 0) / FAR_LAGS.length;
  return Math.min(MAX_CORRELATION, 1 - (near.value / far.value) * (1 - left));
}

const turbulenceRatio = ({ recent, near }: Noise): number =>
  Math.max(MIN_VARIANCE, recent.value) / Math.max(MIN_VARIANCE, near.value);

/** When the last minute no longer resembles the last hour, the older knowledge is rescaled and loses its weight. */
function followTurbulence(noise: Noise): void {
  const ratio = turbulenceRatio(noise);
  if (noise.near.n <= RECENT_MEMORY || (ratio > 0.45 && ratio < 1.9)) return;
  for (const average of [noise.near, noise.far, ...noise.wander]) {
    average.value *= ratio;
    average.n = Math.min(average.n, RECENT_MEMORY);
  }
}
