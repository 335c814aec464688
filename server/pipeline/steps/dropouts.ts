import { type MonoTypeOperatorFunction, mergeMap } from 'rxjs';
import { normalCdf } from '../../stats/normal.ts';
import { Flag } from '../../telemetry/flags.ts';
import type { DropoutEvent } from '../events.ts';
import type { Readings } from '../readings.ts';

/** A run of readings under the floor is `undecided` until light returns or it has lasted too long for a fade. */
type Run =
  | { state: 'lit' }
  | { state: 'undecided'; start: number; samples: number; ms: number; explicable: number; held: Readings[] }
  | { state: 'dropout'; event: DropoutEvent; samples: number; ms: number };

export interface Darkness {
  run: Run;
  /** The last minute of ln(power), to judge how long scintillation could stay under the floor. */
  light: { n: number; mean: number; variance: number; covariance: number; last: number };
  /** Totals over the dropouts that have ended. */
  samples: number;
  ms: number;
  dropouts: DropoutEvent[];
}

const MIN_SAMPLES = 3;
const MAX_UNDECIDED_MS = 30_000;
const MEMORY_MS = 60_000;
/** A run that scintillation would produce less often than this is a dropout. */
const LOG_CHANCE = Math.log(1e-7);

export const newDarkness = (): Darkness => ({
  run: { state: 'lit' },
  light: { n: 0, mean: 0, variance: 0, covariance: 0, last: 0 },
  samples: 0,
  ms: 0,
  dropouts: [],
});

/**
 * Tells deep fades from dropouts. A dropout is flagged from its first sample, so an undecided run is held back
 * from the later steps until it is one or the other.
 */
export const resolveDropouts = (darkness: Darkness, dropoutS: number): MonoTypeOperatorFunction<Readings> =>
  mergeMap((readings) => {
    const released: Readings[] = [];
    let runFrom = readings.from;
    const release = (held: Readings[], to: number, judge: (piece: Readings) => void) => {
      for (const piece of [...held, { ...readings, from: runFrom, to }]) judge(piece);
      for (const piece of held) released.push(piece);
    };

    for (let i = readings.from; i < readings.to; i++) {
      if (!(readings.flags[i]! & Flag.belowFloor)) {
        const { run } = darkness;
        if (run.state === 'undecided') release(run.held, i, (piece) => learnLight(darkness, piece));
        if (run.state !== 'lit') endRun(darkness, readings.t[i]!);
        learnLight(darkness, readings, i, i + 1);
        continue;
      }
      if (darkness.run.state === 'lit') {
        const explicable = longestExplicableRun(darkness.light, readings.x[i]!);
        darkness.run = { state: 'undecided', start: readings.t[i]!, samples: 0, ms: 0, explicable, held: [] };
        runFrom = i;
      }
      const { run } = darkness;
      run.samples++;
      run.ms += readings.stepMs[i]!;
      if (run.state === 'dropout') {
        flagDropout(readings, i, i + 1);
      } else if (isDropout(run, dropoutS)) {
        release(run.held, i + 1, (piece) => flagDropout(piece));
        const event: DropoutEvent = { kind: 'dropout', start: run.start, raisedAt: readings.t[i]!, end: null };
        darkness.dropouts.push(event);
        darkness.run = { state: 'dropout', event, samples: run.samples, ms: run.ms };
      }
    }

    if (darkness.run.state !== 'undecided') return [...released, readings];
    darkness.run.held.push({ ...readings, from: runFrom });
    return runFrom > readings.from ? [...released, { ...readings, to: runFrom }] : released;
  });

function isDropout({ samples, ms, explicable }: Extract<Run, { state: 'undecided' }>, dropoutS: number): boolean {
  // Half a step of grace, so that three samples at a jittery 1 Hz make three seconds.
  const lasted = ms + ms / samples / 2;
  return samples >= MIN_SAMPLES && lasted >= 1000 * dropoutS && (samples > explicable || ms >= MAX_UNDECIDED_MS);
}

function endRun(darkness: Darkness, t: number): void {
  const { run } = darkness;
  if (run.state === 'dropout') {
    run.event.end = t;
    darkness.samples += run.samples;
    darkness.ms += run.ms;
  }
  darkness.run = { state: 'lit' };
}

function flagDropout(readings: Readings, from = readings.from, to = readings.to): void {
  for (let i = from; i < to; i++) {
    readings.flags[i] = (readings.flags[i]! & Flag.gap) | Flag.dropout;
    readings.x[i] = Number.NaN;
  }
}

function learnLight({ light }: Darkness, readings: Readings, from = readings.from, to = readings.to): void {
  for (let i = from; i < to; i++) {
    const x = readings.x[i]!;
    if (Number.isNaN(x)) continue;
    const weight = Math.max(1 / ++light.n, Math.min(0.05, readings.stepMs[i]! / MEMORY_MS));
    const deviation = light.n > 1 ? x - light.mean : 0;
    light.covariance += weight * (deviation * (light.last - light.mean) - light.covariance);
    light.variance += weight * (deviation * deviation - light.variance);
    light.mean += weight * (x - light.mean);
    light.last = x;
  }
}

/** In samples, for a Gaussian process with the recent mean, spread and neighbour correlation. */
function longestExplicableRun({ n, mean, variance, covariance }: Darkness['light'], floor: number): number {
  if (n < 10 || !(variance > 0) || Number.isNaN(floor)) return 0;
  const z = (floor - mean) / Math.sqrt(variance);
  const rho = Math.max(0, Math.min(0.999, covariance / variance));
  const [entering, staying] = [normalCdf(z), normalCdf(z * Math.sqrt((1 - rho) / (1 + rho)))];
  if (Math.log(entering) < LOG_CHANCE) return 0;
  return 1 + (LOG_CHANCE - Math.log(entering)) / Math.log(Math.min(0.999, staying));
}
