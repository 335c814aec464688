import { from, type OperatorFunction } from 'rxjs';
import type { SampleBatch } from '../telemetry/batch.ts';
import { analyse, newPass, type Pass } from './pass.ts';
import type { LinkSettings } from './settings.ts';

/** Pushes batches through steps that never wait. An error is thrown from here, not reported in a later tick. */
export function feed(batches: Iterable<SampleBatch>, steps: OperatorFunction<SampleBatch, unknown>): void {
  const errors: unknown[] = [];
  from(batches)
    .pipe(steps)
    .subscribe({ error: (error) => errors.push(error) });
  if (errors.length > 0) throw errors[0];
}

/** Analyses samples as one pass, whatever their length and their gaps. Null if there are none. */
export function analyseAsOne(batches: Iterable<SampleBatch>, settings: LinkSettings): Pass | null {
  let pass: Pass | null = null;
  for (const batch of batches) {
    pass ??= newPass(settings, batch.t[0]!);
    feed([batch], analyse(pass));
  }
  return pass;
}
