import { isStorageFault, probeWrite, setPatience } from '../../db/database.ts';
import { messageOf } from '../telemetry/errors.ts';
import type { Store } from './store.ts';

/** How long a write waits for another connection's lock. It holds up the whole thread meanwhile. */
const PATIENCE_MS = 1000;
/** A nearly full disk takes a tiny write now and then, so it counts as well only after this long without a failure. */
const QUIET_TICKS = 2;

export type StorageHealth = ReturnType<typeof watchStorage>;

/** Notices that the database cannot be written, and that it can again. */
export function watchStorage(store: Store) {
  let fault: string | null = null;
  let quietTicks = 0;
  setPatience(store.db, PATIENCE_MS);

  /** Runs `work` in a transaction, and returns false if the disk or a lock prevented it. */
  function tryToWrite(work: () => void): boolean {
    try {
      store.write(work);
      return true;
    } catch (error) {
      if (!isStorageFault(error)) throw error;
      fault = messageOf(error);
      quietTicks = 0;
      setPatience(store.db, 0);
      return false;
    }
  }

  return {
    tryToWrite,
    fault: () => fault,
    /** Call it every second. */
    tick(): void {
      if (fault === null || !tryToWrite(() => probeWrite(store.db)) || ++quietTicks < QUIET_TICKS) return;
      fault = null;
      setPatience(store.db, PATIENCE_MS);
    },
  };
}
