import { Subscription } from 'rxjs';

/** A scheduler that stands still until it is told to `advance`. That of RxJS cannot tick for hours: it nests. */
export function virtualTime() {
  const due = new Map();
  let now = 0;
  const soonest = () => [...due].sort(([, a], [, b]) => a.at - b.at)[0] ?? [];
  return {
    now: () => now,
    nextInMs: () => (soonest()[1]?.at ?? now) - now,

    schedule(work, delay = 0, state = undefined) {
      const action = new Subscription(() => due.delete(action));
      action.schedule = (next, ms = 0) => void due.set(action, { at: now + ms, run: () => work.call(action, next) });
      action.schedule(state, delay);
      return action;
    },

    advance(ms) {
      const until = now + ms;
      for (;;) {
        const [action, first] = soonest();
        if (!first || first.at > until) break;
        due.delete(action);
        now = first.at;
        first.run();
      }
      now = until;
    },
  };
}
