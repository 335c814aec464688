import FFT from 'fft.js';
import { accumulate, clamp, interpolate, invert, type Law, supportOf, tabulated } from './law.ts';

/** A random factor on the power, known by the characteristic function of its logarithm u. */
export interface Factor {
  /** Bounds on u that leave out a negligible probability. */
  low: number;
  high: number;
  /** ln E[exp(itu)], as its real and imaginary parts. */
  logCharacteristic(t: number): [number, number];
}

const newTransform = (size: number) => ({
  fft: new FFT(size),
  spectrum: new Float64Array(2 * size),
  result: new Float64Array(2 * size),
});
const transforms = new Map<number, ReturnType<typeof newTransform>>();

const powerOfTwoFrom = (n: number): number => 2 ** Math.ceil(Math.log2(n));

/** Transforms `masses`, lets `change` rewrite each frequency, and transforms back into `masses`. */
function throughSpectrum(masses: Float64Array, change: (spectrum: Float64Array, frequency: number) => void): void {
  const size = masses.length;
  const transform = transforms.get(size) ?? newTransform(size);
  transforms.set(size, transform);
  const { fft, spectrum, result } = transform;
  fft.realTransform(spectrum, masses);
  for (let k = 0; k <= size / 2; k++) change(spectrum, k);
  fft.completeSpectrum(spectrum);
  fft.inverseTransform(result, spectrum);
  for (let i = 0; i < size; i++) masses[i] = result[2 * i]!;
}

function multiply(spectrum: Float64Array, k: number, re: number, im: number): void {
  const a = spectrum[2 * k]!;
  const b = spectrum[2 * k + 1]!;
  spectrum[2 * k] = a * re - b * im;
  spectrum[2 * k + 1] = a * im + b * re;
}

/** The law of the power times an independent factor: their logarithms add, so their characteristic functions multiply. */
export function product(law: Law, factor: Factor): Law {
  const [low, high] = supportOf(law);
  const span = high - low + factor.high - factor.low;
  const finestStep = (law.quantile(0.84) - law.quantile(0.16)) / 24;
  const size = clamp(powerOfTwoFrom(span / finestStep), 256, 8192);
  const step = span / (size - 16);
  const origin = low - 8 * step;

  const masses = new Float64Array(size);
  for (let i = 0, under = 0; under < 1; i++) {
    const x = origin + i * step;
    const upTo = x < low ? 0 : x > high ? 1 : law.cdf(x);
    masses[i] = upTo - under;
    under = upTo;
  }
  throughSpectrum(masses, (spectrum, k) => {
    const t = (-2 * Math.PI * k) / (size * step);
    const [logModulus, phase] = factor.logCharacteristic(t);
    const modulus = Math.exp(logModulus);
    multiply(spectrum, k, modulus * Math.cos(phase - t * factor.low), modulus * Math.sin(phase - t * factor.low));
  });
  return tabulated(origin + factor.low, step, accumulate(masses));
}

/** Each band of a sum spans this much of ln(power): a factor of four. */
const BAND = Math.log(4);
/** Masses are damped by exp(−DAMPING) across a band's grid, so that sums beyond it do not wrap round into it. */
const DAMPING = 12;

/** For the sum of `count` copies of a variable, the probability of lying under i + ½, given the same for one copy. */
function sumOnGrid(cdf: (value: number) => number, count: number, cells: number): Float64Array {
  const decay = Math.exp(-DAMPING / cells);
  const masses = new Float64Array(2 * cells);
  for (let i = 0, under = 0, damping = 1; i < cells; i++, damping *= decay) {
    const upTo = cdf(i + 0.5);
    masses[i] = (upTo - under) * damping;
    under = upTo;
  }
  throughSpectrum(masses, (spectrum, k) => {
    const re = spectrum[2 * k]!;
    const im = spectrum[2 * k + 1]!;
    for (let n = 1; n < count; n++) multiply(spectrum, k, re, im);
  });
  for (let i = 0, damping = 1; i < cells; i++, damping *= decay) masses[i]! /= damping;
  return accumulate(masses.subarray(0, cells));
}

/**
 * The law of the mean of `count` independent copies of the power, by FFT of the characteristic function.
 *
 * No one linear grid resolves both the fades and the surges. But the chance that a sum lies under some level depends
 * only on its terms under that level, so each band of levels gets a grid of its own, made when it is first needed.
 * Grids measure the excess over the lowest power that occurs, which resolves a narrow law too.
 */
export function meanOfCopies(law: Law, count: number): Law {
  if (count === 1) return law;
  const [low, high] = supportOf(law);
  const toLogExcess = (x: number) => x + Math.log(-Math.expm1(low - x));
  const fromLogExcess = (w: number) => Math.max(w, low) + Math.log1p(Math.exp(-Math.abs(w - low)));
  const isNarrow = law.quantile(0.84) - law.quantile(0.16) < 1;
  const cells = powerOfTwoFrom(Math.max(count * (isNarrow ? 256 : 64), 512));
  const bands = new Map<number, Float64Array>();

  function cdf(x: number): number {
    if (x <= low) return 0;
    if (x >= high) return 1;
    const logSum = toLogExcess(x) + Math.log(count);
    const band = Math.ceil(logSum / BAND);
    // The spare cells give the interpolation its neighbours at the top of the band.
    const logStep = band * BAND - Math.log(cells - 4);
    const table =
      bands.get(band) ?? sumOnGrid((steps) => law.cdf(fromLogExcess(logStep + Math.log(steps))), count, cells);
    bands.set(band, table);
    return interpolate(table, Math.exp(logSum - logStep) - 0.5);
  }

  function quantile(p: number): number {
    // The mean lies between the largest copy and 1/count of it.
    const largest = law.quantile(p ** (1 / count));
    return invert(cdf, p, largest - Math.log(count), largest);
  }
  return { cdf, quantile };
}
