import { type MonoTypeOperatorFunction, tap } from 'rxjs';
import { binOf } from '../../stats/histogram.ts';
import { addToRuns, breakRuns, noRuns, type Runs } from '../../stats/runs.ts';
import { addToWelch, breakWelch, emptyWelch, type Welch } from '../../stats/welch.ts';
import { Flag } from '../../telemetry/flags.ts';
import type { Readings } from '../readings.ts';

/** How the signal is laid out in time. */
export interface Structure {
  /** Levels are bins of ln(power); for surges, their negatives. */
  fades: Runs;
  surges: Runs;
  /** Level 0 is under the sensitivity, 1 above it. */
  outages: Runs;
  welch: Welch;
}

export const newStructure = (): Structure => ({
  fades: noRuns(),
  surges: noRuns(),
  outages: noRuns(),
  welch: emptyWelch(),
});

export const followStructure = (structure: Structure, sensitivity = 0): MonoTypeOperatorFunction<Readings> =>
  tap(({ from, to, t, x, power, flags, stepMs }) => {
    const { fades, surges, outages, welch } = structure;
    for (let i = from; i < to; i++) {
      const unknown = Number.isNaN(x[i]);
      if (unknown || flags[i]! & Flag.gap) {
        for (const runs of [fades, surges, outages]) breakRuns(runs);
        breakWelch(welch);
        if (unknown) continue;
      }
      const bin = binOf(x[i]!);
      addToRuns(fades, bin, stepMs[i]!);
      addToRuns(surges, 0 - bin, stepMs[i]!);
      addToRuns(outages, power[i]! < sensitivity ? 0 : 1, stepMs[i]!);
      addToWelch(welch, t[i]!, x[i]!);
    }
  });
