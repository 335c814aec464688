import { type Comparison, compareWithTheory } from '../optics/comparison.ts';
import type { LinkSettings } from './settings.ts';
import type { Summary } from './summary.ts';

interface Seeing {
  t: number;
  seeingUrad: number;
}

/** A seeing reading counts for a pass when it was taken during it, or at most this long before. */
export const SEEING_VALID_MS = 60 * 60_000;

/**
 * Holds the fit against the link model. Each seeing reading holds until the next, and the first also for the time
 * before it, since a measurement from the same night is better than the configured guess.
 */
export function theoryFor(
  { start, end, fit, referenceGeometry }: Pick<Summary, 'start' | 'end' | 'fit' | 'referenceGeometry'>,
  { model, detector }: LinkSettings,
  readings: readonly Seeing[],
): Comparison | null {
  if (!model || !fit) return null;
  const seeing = readings.length > 0 ? readings : [{ t: start, seeingUrad: model.seeingUrad }];
  const within = (t: number) => Math.max(start, Math.min(end, t));
  const conditions = seeing.map(({ t, seeingUrad }, i) => ({
    model: { ...model, ...referenceGeometry, seeingUrad },
    weight: within(seeing[i + 1]?.t ?? end) - (i === 0 ? start : within(t)),
  }));
  return compareWithTheory(conditions, { meanNw: fit.mean, normalizedSd: fit.normalizedSd }, detector.sensitivityNw);
}
