import { compiled, ndtr, ndtri } from 'cephes';

// Cephes is WebAssembly, and none of it may be called before it has been compiled.
await compiled;

const normalPdf = (z: number): number => Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);

/** Cephes gives up, or throws, where the tail underflows. */
export const normalCdf = (z: number): number => (z < -25 ? 0 : z > 9 ? 1 : ndtr(z));

export const normalQuantile = (p: number): number => ndtri(p);

/** E[Z | Z > z] for a standard normal Z: the inverse Mills ratio. */
export const meanAbove = (z: number): number => (z > 20 ? z + 1 / z - 2 / z ** 3 : normalPdf(z) / normalCdf(-z));

/** ln P(Z > z), finite however far out z lies. */
export const logTail = (z: number): number =>
  z > 20 ? -0.5 * z * z - Math.log(Math.sqrt(2 * Math.PI) * meanAbove(z)) : Math.log(normalCdf(-z));

/** Widens the normal quantile z for a spread known only to `dof` degrees of freedom (Abramowitz and Stegun 26.7.5). */
export const studentise = (z: number, dof: number): number =>
  z + (z ** 3 + z) / (4 * dof) + (5 * z ** 5 + 16 * z ** 3 + 3 * z) / (96 * dof * dof);

/** The quantile of χ²/dof that matches the normal quantile z (Wilson and Hilferty). */
export const reducedChiSquare = (z: number, dof: number): number =>
  Math.max(0.05, 1 - 2 / (9 * dof) + z * Math.sqrt(2 / (9 * dof))) ** 3;
