import type { Factor } from '../stats/models/convolution.ts';
import type { LinkModel } from './model.ts';

export const CONVENTIONS = ['exact', 'gold-1996'] as const;
export type Conventions = (typeof CONVENTIONS)[number];

/** I, the share of the on-axis intensity that a wandering beam delivers. */
export interface Pointing extends Factor {
  /** ln of a fixed loss that is counted in the clear-air power and not in I. */
  logFixedLoss: number;
  /** ln⟨Iⁿ⟩ */
  logMoment(n: number): number;
}

/** The standard deviations beyond which a pointing error is left out. */
const REACH = 7;

/** On each axis. The paper takes the atmosphere's part to equal the seeing. */
export const wanderUrad = (model: LinkModel): number => Math.hypot(model.seeingUrad, model.jitterUrad);

export const betaOf = (model: LinkModel): number => (model.divergenceUrad / wanderUrad(model)) ** 2 / 8;

/** I = exp(−4δ²/Θ²) has ⟨Iⁿ⟩ = β/(β+n) · exp[−4n(δ₀/Θ)² β/(β+n)], and n = it gives the characteristic function. */
function exactPointing(model: LinkModel): Pointing {
  const beta = betaOf(model);
  const logIntensityAt = (errorUrad: number) => -4 * (errorUrad / model.divergenceUrad) ** 2;
  const atOffset = logIntensityAt(model.offsetUrad);
  return {
    logFixedLoss: 0,
    logMoment: (n) => -Math.log1p(n / beta) + (atOffset * n) / (1 + n / beta),
    low: logIntensityAt(model.offsetUrad + REACH * wanderUrad(model)),
    high: logIntensityAt(Math.max(model.offsetUrad - REACH * wanderUrad(model), 0)),
    logCharacteristic(t) {
      const ratio = t / beta;
      const turn = (atOffset * t) / (1 + ratio * ratio);
      return [turn * ratio - Math.log1p(ratio * ratio) / 2, turn - Math.atan(ratio)];
    },
  };
}

/** The paper's shortcut (II.D): I is lognormal, and the offset is a fixed loss. */
function paperPointing(model: LinkModel): Pointing {
  const beta = betaOf(model);
  // ln[(1+β)²/((2+β)β)] and −½ ln[(1+β)³/((2+β)β²)], written so as to stay accurate for large β.
  const logVariance = Math.log1p(1 / (beta * (2 + beta)));
  const logMedian = -(logVariance + Math.log1p(1 / beta)) / 2;
  return {
    logFixedLoss: -0.5 * (model.offsetUrad / model.divergenceUrad) ** 2,
    logMoment: (n) => n * logMedian + (n * n * logVariance) / 2,
    low: logMedian - REACH * Math.sqrt(logVariance),
    high: logMedian + REACH * Math.sqrt(logVariance),
    logCharacteristic: (t) => [(-t * t * logVariance) / 2, t * logMedian],
  };
}

export const pointingOf = (model: LinkModel, conventions: Conventions): Pointing =>
  conventions === 'exact' ? exactPointing(model) : paperPointing(model);
