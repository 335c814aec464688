import { logTail, normalCdf } from '../normal.ts';
import { meanOfCopies } from './convolution.ts';
import { gammaGammaCdf, logGammaMean, shapeOfLogVariance } from './gamma-gamma.ts';
import { clamp, lognormal } from './law.ts';

export const MODEL_NAMES = ['lognormal', 'beam-sum', 'lognormal-jitter', 'gamma-gamma'] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

export interface Member {
  /** Of x = ln(power). */
  cdf(x: number): number;
  parameters: Record<string, number>;
}

/**
 * A model of fading. Its members are picked by nearly the mean and variance of ln(power), which data pin down almost
 * independently of each other, so that a search converges quickly.
 */
export interface Family {
  model: ModelName;
  label: string;
  /** Whether `share`, from 0 to 1, is a third parameter: it divides the variance between two causes. */
  hasShare: boolean;
  member(logMean: number, logVariance: number, share: number): Member;
}

const plainLognormal: Family = {
  model: 'lognormal',
  label: 'lognormal',
  hasShare: false,
  member: (logMean, logVariance) => ({
    cdf: lognormal(logMean, logVariance).cdf,
    parameters: { median: Math.exp(logMean), logVariance },
  }),
};

const beamSum = (beams: number): Family => ({
  model: 'beam-sum',
  label: `sum of ${beams} lognormal beams`,
  hasShare: false,
  member(logMean, logVariance) {
    // Fenton–Wilkinson: the lognormal with the same first two moments as the sum.
    const beamLogVariance = Math.min(Math.log1p(beams * Math.expm1(logVariance)), beams * logVariance);
    const logOfMean = logMean + logVariance / 2;
    return {
      cdf: meanOfCopies(lognormal(logOfMean - beamLogVariance / 2, beamLogVariance), beams).cdf,
      parameters: { beams, mean: Math.exp(logOfMean), beamLogVariance },
    };
  },
});

/** With P(I ≤ i) = i^β, ln(power) is a normal less an exponential of rate β, whose distribution has a closed form. */
const lognormalJitter: Family = {
  model: 'lognormal-jitter',
  label: 'lognormal with pointing jitter',
  hasShare: true,
  member(logMean, logVariance, share) {
    const jitterVariance = logVariance * clamp(share, 1e-4, 1 - 1e-4);
    const beta = 1 / Math.sqrt(jitterVariance);
    const sd = Math.sqrt(logVariance - jitterVariance);
    const onAxis = logMean + 1 / beta;
    const rate = beta * sd;
    return {
      cdf(x) {
        const z = (x - onAxis) / sd;
        return normalCdf(z) + Math.exp(rate * z + (rate * rate) / 2 + logTail(z + rate));
      },
      parameters: { onAxisMean: Math.exp(onAxis + (sd * sd) / 2), scintillationLogVariance: sd * sd, beta },
    };
  },
};

/** α ≥ β. The exponential is the limit β = 1, α → ∞. */
const gammaGamma: Family = {
  model: 'gamma-gamma',
  label: 'gamma-gamma',
  hasShare: true,
  member(logMean, logVariance, share) {
    const smallerPart = (logVariance * Math.max(share, 1e-4)) / 2;
    const alpha = shapeOfLogVariance(smallerPart);
    const beta = shapeOfLogVariance(logVariance - smallerPart);
    const logOfMean = logMean - logGammaMean(alpha) - logGammaMean(beta);
    const cdf = gammaGammaCdf(alpha, beta);
    return { cdf: (x) => cdf(x - logOfMean), parameters: { mean: Math.exp(logOfMean), alpha, beta } };
  },
};

/** One beam's sum is the lognormal itself, so it is not listed twice. */
export const familiesFor = (beams: number): Family[] => [
  plainLognormal,
  ...(beams > 1 ? [beamSum(beams)] : []),
  lognormalJitter,
  gammaGamma,
];
