import { DB_PER_LOG, toDb } from './decibels.ts';
import { reducedChiSquare } from './normal.ts';
import type { PowerSpectrum } from './welch.ts';

export interface SpectralLine {
  frequencyHz: number;
  /** The height of the peak over the spectrum around it. */
  prominenceDb: number;
  /** The root-mean-square swing of the power that the line causes. */
  rmsDb: number;
}

const MAX_LINES = 8;
const NEIGHBOURS = 16;
/** A Hann window spreads a pure tone over two bins on each side. */
const HALF_WIDTH = 2;
const MIN_RATIO = 3;

/** Narrow peaks in the spectrum of ln(power) that chance does not explain, strongest first. */
export function spectralLines({ density, resolutionHz, segments }: PowerSpectrum): SpectralLine[] {
  // An average of K periodograms is χ² with nearly 2K degrees of freedom; the background is a median of such values.
  const dof = 1.9 * segments;
  const threshold = Math.max(MIN_RATIO, (1.5 * reducedChiSquare(5, dof)) / reducedChiSquare(0, dof));
  const lines: SpectralLine[] = [];
  for (let k = 3 * HALF_WIDTH; k < density.length - 3 * HALF_WIDTH; k++) {
    const peak = density.subarray(k - HALF_WIDTH, k + HALF_WIDTH + 1);
    if (density[k]! < Math.max(...peak)) continue;
    // The same reach on both sides, so that a sloping background has its median in the middle.
    const reach = Math.min(NEIGHBOURS, k - 1, density.length - 1 - k);
    const background = density.slice(k - reach, k + reach + 1).sort()[reach]!;
    if (!(background > 0 && density[k]! > threshold * background)) continue;
    const excess = peak.map((value) => Math.max(0, value - background));
    const power = excess.reduce((total, value) => total + value);
    const offset = excess.reduce((total, value, i) => total + value * (i - HALF_WIDTH), 0) / power;
    lines.push({
      frequencyHz: (k + offset) * resolutionHz,
      prominenceDb: toDb(density[k]! / background),
      rmsDb: DB_PER_LOG * Math.sqrt(power * resolutionHz),
    });
  }
  return lines.sort((a, b) => b.rmsDb - a.rmsDb).slice(0, MAX_LINES);
}
