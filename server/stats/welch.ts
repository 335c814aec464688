import FFT from 'fft.js';

/** Welch's average of half-overlapping, Hann-windowed periodograms, built up a sample at a time. */
export interface Welch {
  /** The segment being collected, and how much of it is there. */
  t: Float64Array;
  x: Float64Array;
  filled: number;
  /** One average for each sampling rate met. */
  averages: Average[];
  skippedSegments: number;
}

interface Average {
  stepMs: number;
  power: Float64Array;
  segments: number;
  resampledSegments: number;
}

export interface PowerSpectrum {
  resolutionHz: number;
  /** One-sided: summed and multiplied by the resolution, it gives the variance. */
  density: Float64Array;
  segments: number;
  /** Segments whose times were uneven, and which were interpolated onto an even grid. */
  resampledSegments: number;
  /** Segments left out for a hole, or for being at another rate. */
  skippedSegments: number;
}

const MIN_LENGTH = 64;
const PROBE_LENGTH = 256;
const MAX_RATES = 4;
/** A step this many times the mean is a hole that interpolation would paper over. */
const HOLE = 8;

export const emptyWelch = (): Welch => ({
  t: new Float64Array(PROBE_LENGTH),
  x: new Float64Array(PROBE_LENGTH),
  filled: 0,
  averages: [],
  skippedSegments: 0,
});

export function addToWelch(welch: Welch, t: number, x: number): void {
  welch.t[welch.filled] = t;
  welch.x[welch.filled] = x;
  if (++welch.filled === welch.x.length) endSegment(welch);
}

/** No segment spans a gap or a dropout. */
export function breakWelch(welch: Welch): void {
  if (welch.filled > 0) keepLast(welch, 0, PROBE_LENGTH);
}

function endSegment(welch: Welch): void {
  const { t, x, filled } = welch;
  const wanted = segmentLength((t[filled - 1]! - t[0]!) / (filled - 1));
  if (wanted <= filled) addSegment(welch, t, x);
  keepLast(welch, wanted <= filled ? wanted / 2 : filled, wanted);
}

/** Begins a segment of `length` with the last `count` samples. */
function keepLast(welch: Welch, count: number, length: number): void {
  for (const column of ['t', 'x'] as const) {
    const kept = welch[column].subarray(welch.filled - count, welch.filled);
    if (welch[column].length !== length) welch[column] = new Float64Array(length);
    welch[column].set(kept);
  }
  welch.filled = count;
}

/** The spectrum at the rate that most samples had. A signal shorter than a segment gives one short periodogram. */
export function powerSpectrum(welch: Welch): PowerSpectrum | null {
  const all: Welch = { ...welch, averages: [...welch.averages] };
  if (all.averages.length === 0 && welch.filled >= MIN_LENGTH) {
    const length = 2 ** Math.floor(Math.log2(welch.filled));
    addSegment(all, welch.t.subarray(0, length), welch.x.subarray(0, length));
  }
  const [best, ...others] = all.averages.sort((a, b) => b.segments * b.power.length - a.segments * a.power.length);
  if (!best) return null;
  const { stepMs, power, segments, resampledSegments } = best;
  const length = 2 * (power.length - 1);
  // 3/8 is the mean square of the Hann window.
  const scale = (2 * stepMs) / 1000 / ((3 / 8) * length * segments);
  return {
    resolutionHz: 1000 / (stepMs * length),
    density: power.map((value) => value * scale),
    segments,
    resampledSegments,
    skippedSegments: others.reduce((count, other) => count + other.segments, all.skippedSegments),
  };
}

/** The thresholds lie away from round sampling rates, so that jitter cannot flip the choice. */
const segmentLength = (stepMs: number): number => (stepMs > 13 ? PROBE_LENGTH : stepMs > 0.7 ? 1024 : 4096);

function addSegment(welch: Welch, t: Float64Array, x: Float64Array): void {
  const length = x.length;
  const stepMs = (t[length - 1]! - t[0]!) / (length - 1);
  const worstError = worstDeviation(t, stepMs) / stepMs;
  const average = worstError < HOLE - 1 ? averageFor(welch, stepMs, length) : undefined;
  if (!average) {
    welch.skippedSegments++;
    return;
  }
  const uneven = worstError > 0.25;
  addPeriodogram(average.power, uneven ? resample(t, x, stepMs) : x);
  average.stepMs += (stepMs - average.stepMs) / ++average.segments;
  if (uneven) average.resampledSegments++;
}

function worstDeviation(t: Float64Array, stepMs: number): number {
  let worst = 0;
  for (let i = 1; i < t.length; i++) {
    const deviation = Math.abs(t[i]! - t[i - 1]! - stepMs);
    if (deviation > worst) worst = deviation;
  }
  return worst;
}

function averageFor({ averages }: Welch, stepMs: number, length: number): Average | undefined {
  const bins = length / 2 + 1;
  const known = averages.find((other) => other.power.length === bins && Math.abs(stepMs / other.stepMs - 1) < 0.05);
  if (known || averages.length === MAX_RATES) return known;
  averages.push({ stepMs, power: new Float64Array(bins), segments: 0, resampledSegments: 0 });
  return averages.at(-1);
}

function resample(t: Float64Array, x: Float64Array, stepMs: number): Float64Array {
  let j = 0;
  return x.map((_, i) => {
    const at = t[0]! + i * stepMs;
    while (j < t.length - 2 && t[j + 1]! < at) j++;
    return x[j]! + ((x[j + 1]! - x[j]!) * (at - t[j]!)) / (t[j + 1]! - t[j]!);
  });
}

const plans = new Map<number, ReturnType<typeof plan>>();

const plan = (length: number) => ({
  fft: new FFT(length),
  window: Float64Array.from({ length }, (_, i) => Math.sin((Math.PI * i) / length) ** 2),
  input: new Float64Array(length),
  output: new Float64Array(2 * length),
});

function addPeriodogram(power: Float64Array, x: Float64Array): void {
  if (!plans.has(x.length)) plans.set(x.length, plan(x.length));
  const { fft, window, input, output } = plans.get(x.length)!;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i]!;
  const mean = sum / x.length;
  for (let i = 0; i < x.length; i++) input[i] = (x[i]! - mean) * window[i]!;
  fft.realTransform(output, input);
  for (let k = 0; k < power.length; k++) {
    power[k]! += output[2 * k]! * output[2 * k]! + output[2 * k + 1]! * output[2 * k + 1]!;
  }
}
