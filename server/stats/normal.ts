import { compiled, ndtr, ndtri } from 'cephes';

// Cephes is WebAssembly, and none of it may be called before it has been compiled.
await compiled;

export const normalPdf = (z: number): number => Math.exp(-0.5 * z * z) / Math.sqrt(2 * Math.PI);

/** Cephes underflows beyond about 26 standard deviations. */
export const normalCdf = (z: number): number => (z < -25 ? 0 : z > 9 ? 1 : ndtr(z));

export const normalQuantile = (p: number): number => ndtri(p);

/** E[Z | Z > z] for a standard normal Z: the inverse Mills ratio. */
export const meanAbove = (z: number): number => (z > 20 ? z + 1 / z - 2 / z ** 3 : normalPdf(z) / normalCdf(-z));

/** ln P(Z > z), finite however far out z lies. */
export const logTail = (z: number): number =>
  z > 20 ? -0.5 * z * z - Math.log(Math.sqrt(2 * Math.PI) * meanAbove(z)) : Math.log(normalCdf(-z));
