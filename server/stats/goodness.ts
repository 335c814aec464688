import type { Distribution } from './distribution.ts';
import { fittedCdf, readingsIn } from './histogram.ts';
import type { Lognormal } from './lognormal.ts';
import type { CorrelationSpan } from './variogram.ts';

export interface Goodness {
  /** The largest difference between the observed and the fitted cumulative probability (Kolmogorov). */
  distance: number;
  /** The distance that is still put down to chance or too small to matter. */
  tolerance: number;
  lognormal: boolean;
}

/** A million samples would reject any model; a difference under this does not change a decision. */
const NEGLIGIBLE = 0.03;
/** Lilliefors' 1% point is 1.03/√n. The effective n is itself an estimate, so allow a little more. */
const CHANCE = 1.1;

export function goodnessOfFit(distribution: Distribution, fit: Lognormal, span: CorrelationSpan): Goodness {
  const { origin, binWidth, counts } = distribution;
  const cdf = fittedCdf(fit);
  const total = readingsIn(distribution);
  const below = distribution.below.map(({ limit, count }) => ({ count, at: Math.max(cdf(limit), 1e-12) }));
  const above = distribution.above.map(({ limit, count }) => ({ count, at: Math.min(cdf(limit), 1 - 1e-12) }));
  let [seen, distance] = [0, 0];
  counts.forEach((count, i) => {
    if (count === 0) return;
    const expected = cdf(origin + (i + 0.5) * binWidth);
    // Half of the bin's own count, so that the steps of a coarse digitiser are not held against the fit.
    let observed = seen + count / 2;
    // Clipped readings are spread beyond their limit as the fit would have them.
    for (const rail of below) observed += rail.count * Math.min(1, expected / rail.at);
    for (const rail of above) observed += (rail.count * Math.max(0, expected - rail.at)) / (1 - rail.at);
    distance = Math.max(distance, Math.abs(observed / total - expected));
    seen += count;
  });
  // A spread of only a few bins cannot be placed within them.
  const resolution = (0.2 * binWidth) / Math.sqrt(fit.logVariance);
  const tolerance = Math.max(NEGLIGIBLE, CHANCE / Math.sqrt(total / span.shape), resolution);
  return { distance, tolerance, lognormal: distance <= tolerance };
}
