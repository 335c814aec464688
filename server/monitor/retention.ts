import { concatMap, EMPTY, exhaustMap, expand, from, map, of, type Subscription, timer } from 'rxjs';
import { removeOldSamples } from '../../db/retention.ts';
import type { Link } from './link.ts';
import type { Monitor } from './monitor.ts';

const FIRST_SWEEP_MS = 2000;
const SWEEP_EVERY_MS = 3_600_000;
const PAUSE_MS = 50;

/** Every hour, removes the raw samples that are older than `days`, a little at a time. Summaries stay. */
export function keepRetention({ store, links, health, clock }: Monitor, days: number): Subscription {
  function removeSome({ id }: Link): boolean {
    // Counted from the link's newest sample too, so that a clock which leaps ahead cannot empty the database.
    const cutoff = Math.min(clock.now(), store.samples.newestTime(id) ?? 0) - days * 86_400_000;
    let isMoreLeft = false;
    health.tryToWrite(() => {
      isMoreLeft = removeOldSamples(store.db, id, cutoff);
    });
    return isMoreLeft;
  }

  const sweep = (link: Link) =>
    of(true).pipe(expand((isMoreLeft) => (isMoreLeft ? timer(PAUSE_MS).pipe(map(() => removeSome(link))) : EMPTY)));
  return timer(FIRST_SWEEP_MS, SWEEP_EVERY_MS)
    .pipe(exhaustMap(() => from([...links.values()]).pipe(concatMap(sweep))))
    .subscribe();
}
