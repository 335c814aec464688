import { accumulate, interpolate, invert } from './law.ts';

/** E[ln g] for a gamma variable g of mean 1: ψ(shape) − ln(shape), by recurrence and the asymptotic series. */
export const logGammaMean = (shape: number): number =>
  shape < 8
    ? logGammaMean(shape + 1) + Math.log1p(1 / shape) - 1 / shape
    : -1 / (2 * shape) - 1 / (12 * shape ** 2) + 1 / (120 * shape ** 4);

/** Var[ln g]: ψ′(shape). */
const logGammaVariance = (shape: number): number =>
  shape < 8 ? logGammaVariance(shape + 1) + 1 / shape ** 2 : 1 / shape + 1 / (2 * shape ** 2) + 1 / (6 * shape ** 3);

export const shapeOfLogVariance = (logVariance: number): number =>
  Math.exp(invert((logShape) => -logGammaVariance(Math.exp(logShape)), -logVariance, -10, 40));

/** How far ln(density) falls from its peak before the rest is left out. */
const DEPTH = 22;

/** The probabilities of u = ln g at evenly spaced points, from its density ∝ exp[−shape·(eᵘ − 1 − u)]. */
function logGammaGrid(shape: number, pointsPerWidth: number) {
  const fall = (u: number) => shape * (Math.expm1(u) - u);
  const low = -invert((u) => fall(-u), DEPTH, 0, 1 + DEPTH / shape);
  const high = invert(fall, DEPTH, 0, 20);
  const step = Math.max(Math.min(1, 1 / Math.sqrt(shape)) / pointsPerWidth, (high - low) / (100 * pointsPerWidth));
  const masses = new Float64Array(Math.ceil((high - low) / step)).map((_, i) => Math.exp(-fall(low + i * step)));
  const total = masses.reduce((sum, mass) => sum + mass);
  return { low, step, masses: masses.map((mass) => mass / total) };
}

/**
 * The distribution function of ln(g₁g₂) for gamma variables of mean 1 and shapes α ≥ β: that of the wider, ln g₂,
 * averaged over the narrower. The textbook form, with its Bessel function, overflows in weak turbulence.
 */
export function gammaGammaCdf(alpha: number, beta: number): (x: number) => number {
  const narrow = logGammaGrid(alpha, 1.5);
  const wide = logGammaGrid(beta, 24);
  const cumulative = accumulate(wide.masses);
  return (x) => {
    let sum = 0;
    for (let i = 0; i < narrow.masses.length; i++) {
      sum +=
        narrow.masses[i]! * interpolate(cumulative, (x - narrow.low - i * narrow.step - wide.low) / wide.step - 0.5);
    }
    return sum;
  };
}
