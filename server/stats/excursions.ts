import { normalCdf } from './normal.ts';
import type { RunTotals } from './runs.ts';

/** Spells beyond one level: fades under it, or surges over it. */
export interface Excursions {
  /** The share of the time. */
  probability: number;
  count: number;
  meanDurationS: number | null;
  longestS: number | null;
}

export interface Sampling {
  durationS: number;
  stepS: number;
  /** Between one sample and the next. */
  correlation: number;
}

const EULER_GAMMA = 0.5772;
const MIN_COUNT = 1e-9;

export const observedExcursions = ({ time, count, longest }: RunTotals, durationS: number): Excursions => ({
  probability: durationS > 0 ? Math.min(1, time / 1000 / durationS) : 0,
  count,
  meanDurationS: count ? time / 1000 / count : null,
  longestS: count ? longest / 1000 : null,
});

/** What a sampled Gaussian process does under a level `z` standard deviations from its mean. */
export function expectedExcursions(z: number, { durationS, stepS, correlation }: Sampling): Excursions {
  const probability = normalCdf(z);
  // Two neighbours lie on either side of the level, in this order, with probability 2·T(z, √((1−ρ)/(1+ρ))).
  const rho = Math.max(-0.9, correlation);
  const crossing = 2 * owensT(z, Math.sqrt((1 - rho) / (1 + rho)));
  const count = probability + crossing * Math.max(0, durationS / stepS - 1);
  if (count < MIN_COUNT) return { probability, count, meanDurationS: null, longestS: null };
  const meanDurationS = Math.max(stepS, (probability * durationS) / count);
  // The mean of the longest of `count` geometric durations.
  const decay = -Math.log1p(-stepS / meanDurationS);
  const longestS = stepS * (0.5 + (Math.log(Math.max(1, count)) + EULER_GAMMA) / decay);
  return { probability, count, meanDurationS, longestS: Math.min(durationS, Math.max(meanDurationS, longestS)) };
}

/** The same for a level that lies at `z` for each `share` of the time. The longest spell is that of any one part. */
export function expectedOverParts(parts: { z: number; share: number }[], sampling: Sampling): Excursions {
  let [probability, count, longestS] = [0, 0, 0];
  for (const { z, share } of parts) {
    const whole = expectedExcursions(z, sampling);
    probability += share * whole.probability;
    count += share * whole.count;
    const own = expectedExcursions(z, { ...sampling, durationS: share * sampling.durationS });
    longestS = Math.max(longestS, own.longestS ?? 0);
  }
  if (count < MIN_COUNT) return { probability, count, meanDurationS: null, longestS: null };
  const meanDurationS = (probability * sampling.durationS) / count;
  return { probability, count, meanDurationS, longestS: Math.max(meanDurationS, longestS) };
}

/** Owen's T function by the midpoint rule, after substituting x = tan θ. */
function owensT(h: number, a: number): number {
  const steps = 200;
  const width = Math.atan(a) / steps;
  let total = 0;
  for (let i = 0; i < steps; i++) total += Math.exp((-h * h) / (2 * Math.cos((i + 0.5) * width) ** 2));
  return (total * width) / (2 * Math.PI);
}
