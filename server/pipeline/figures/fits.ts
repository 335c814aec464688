import type { Distribution } from '../../stats/distribution.ts';
import { type Goodness, goodnessOfFit } from '../../stats/goodness.ts';
import { distributionOf, type Histogram, histogramOf } from '../../stats/histogram.ts';
import { fitHistogram } from '../../stats/histogram-fit.ts';
import { fitLognormal, type Lognormal, type LognormalFit } from '../../stats/lognormal.ts';
import { type CensoredMoments, clippedMoments, varianceOf } from '../../stats/moments.ts';
import { autocorrelation, type CorrelationSpan, correlationSpan, type LagSums } from '../../stats/variogram.ts';
import type { Tally } from '../tally.ts';

export interface Spot {
  /** The mean position, from −1 to 1 rightwards and upwards. */
  x: number;
  y: number;
  /** The standard deviation about the running position, in the same measure. */
  jitterX: number;
  jitterY: number;
}

/** The distribution of power over a stretch of time. */
export interface Fits {
  /** Variance over squared mean of the readings themselves, dropouts left out. */
  scintillationIndex: number | null;
  fit: LognormalFit | null;
  goodness: Goodness | null;
  /** The method of the GOLD paper. */
  histogramFit: Lognormal | null;
  histogram: Histogram;
  spot: Spot | null;
  warnings: string[];
}

/** With fewer independent samples than this, the intervals no longer keep their 95%. */
const FEW_EFFECTIVE_SAMPLES = 25;

export const spanOf = (levels: CensoredMoments, lags: LagSums): CorrelationSpan =>
  correlationSpan(autocorrelation(lags, varianceOf(clippedMoments(levels))));

export function scintillationIndexOf({ power }: Tally): number | null {
  const index = varianceOf(power) / power.mean ** 2;
  return power.n > 1 && power.mean > 0 && Number.isFinite(index) ? index : null;
}

export function spotOf({ spotX, spotY, jitter }: Tally): Spot | null {
  if (jitter.dof < 1) return null;
  const [jitterX, jitterY] = [Math.sqrt(jitter.x / jitter.dof), Math.sqrt(jitter.y / jitter.dof)];
  return { x: spotX.mean, y: spotY.mean, jitterX, jitterY };
}

export function describeFits(
  tally: Tally,
  lags: LagSums,
): Fits & { distribution: Distribution; span: CorrelationSpan } {
  const distribution = distributionOf(tally.bins, tally.levels);
  const span = spanOf(tally.levels, lags);
  const { fit, reason } = fitLognormal(tally.levels, span);
  const paper = fit ? fitHistogram(distribution) : { fit, reason };
  const goodness = fit && goodnessOfFit(distribution, fit, span);

  const warnings: string[] = [];
  if (!fit) warnings.push(`No fit: ${reason}.`);
  else if (!paper.fit) warnings.push(`No histogram fit: ${paper.reason}.`);
  if (goodness && !goodness.lognormal) {
    const points = (100 * goodness.distance).toFixed(1);
    warnings.push(`A lognormal does not describe these readings: its probabilities are off by up to ${points} points.`);
  }
  if (fit && fit.effectiveSamples < FEW_EFFECTIVE_SAMPLES) {
    const count = Math.round(fit.effectiveSamples);
    warnings.push(
      `The level changes so slowly that the readings are worth about ${count} independent ones: the intervals are rough.`,
    );
  }
  return {
    scintillationIndex: scintillationIndexOf(tally),
    fit,
    goodness,
    histogramFit: paper.fit,
    histogram: histogramOf(distribution, fit),
    spot: spotOf(tally),
    warnings,
    distribution,
    span,
  };
}
