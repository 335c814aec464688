import { type SpectralLine, spectralLines } from '../../stats/spectral-lines.ts';
import { type Correlation, coherenceLag } from '../../stats/variogram.ts';
import { type PowerSpectrum, powerSpectrum, type Welch } from '../../stats/welch.ts';

export interface TimeStructure {
  /** Where the autocorrelation of ln(power) falls to 1/e. Null when the sampling does not resolve it. */
  coherenceTimeS: number | null;
  autocorrelation: { lagS: number[]; value: number[] };
  /** Of ln(power), averaged into bands that widen with frequency. */
  spectrum: { frequencyHz: number[]; densityPerHz: number[]; resolutionHz: number; segments: number } | null;
  lines: SpectralLine[];
  /** What could not be measured, and why. */
  notes: string[];
}

/** A decay that is over within this many samples has been seen to happen, but not timed. */
const MIN_RESOLVED_LAG = 1.5;
const BAND_RATIO = 1.02;
/** Between the mean step and that of most samples, as a logarithm. */
const MAX_RATE_CHANGE = 0.15;

const stepOf = ({ resolutionHz, density }: PowerSpectrum) => 1 / (2 * resolutionHz * (density.length - 1));

export function timeStructure(welch: Welch, correlations: Correlation[], stepS: number): TimeStructure {
  const notes: string[] = [];
  const lag = coherenceLag(correlations);
  const spectrum = powerSpectrum(welch);
  const isSteady = !spectrum || Math.abs(Math.log(stepOf(spectrum) / stepS)) < MAX_RATE_CHANGE;
  const isResolved = isSteady && lag !== null && lag >= MIN_RESOLVED_LAG;
  if (!isSteady) notes.push('No coherence time: the sampling rate changes, so lags are rough. Fit a span of one rate.');
  else if (lag === null)
    notes.push('No coherence time: the unbroken stretches are too short for the correlation to decay.');
  else if (!isResolved) {
    notes.push(
      `No coherence time: sampling at ${Number((1 / stepS).toPrecision(3))} Hz is too slow to resolve the scintillation, so the spectrum is aliased.`,
    );
  }

  if (!spectrum) notes.push('No spectrum: no stretch of samples is long and even enough.');
  if (spectrum?.resampledSegments) {
    notes.push(
      `The sampling is uneven in ${spectrum.resampledSegments} of ${spectrum.segments} segments. They were interpolated, which lowers the top of the spectrum.`,
    );
  }
  if (spectrum?.skippedSegments) {
    notes.push(
      `The spectrum leaves out ${spectrum.skippedSegments} segments that have holes or another sampling rate.`,
    );
  }

  const shown = correlations.filter((point) => point.lag <= Math.max(16, 30 * (lag ?? point.lag)));
  return {
    coherenceTimeS: isResolved ? lag * stepS : null,
    autocorrelation: { lagS: shown.map((point) => point.lag * stepS), value: shown.map((point) => point.value) },
    spectrum: spectrum && inBands(spectrum),
    lines: spectrum ? spectralLines(spectrum) : [],
    notes,
  };
}

function inBands({ density, resolutionHz, segments }: PowerSpectrum): TimeStructure['spectrum'] {
  const [frequencyHz, densityPerHz]: [number[], number[]] = [[], []];
  for (let from = 1; from < density.length; ) {
    const band = density.subarray(from, Math.max(from + 1, Math.floor(from * BAND_RATIO)));
    frequencyHz.push((from + (band.length - 1) / 2) * resolutionHz);
    densityPerHz.push(band.reduce((sum, value) => sum + value) / band.length);
    from += band.length;
  }
  return { frequencyHz, densityPerHz, resolutionHz, segments };
}
