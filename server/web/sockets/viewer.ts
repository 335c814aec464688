/** The part of a WebSocket that a viewer needs. */
export interface Outlet {
  readonly bufferedAmount: number;
  send(text: string): void;
  terminate(): void;
}

const THIN_ABOVE_BYTES = 512 * 1024;
const DROP_ABOVE_BYTES = 8 * 1024 * 1024;
const DROP_AFTER_MS = 20_000;

export type Viewer = ReturnType<typeof createViewer>;

/** Guards the server against a viewer that does not keep up: it is thinned first, then dropped. */
export function createViewer(outlet: Outlet, snapshot: () => string, steadyMs: () => number) {
  let thinnedSince: number | null = null;

  function send(text: string): void {
    if (outlet.bufferedAmount > DROP_ABOVE_BYTES) outlet.terminate();
    else outlet.send(text);
  }

  return {
    /** For what must arrive: alarms. A viewer that is dropped gets them in its next snapshot. */
    send,

    /** For what a later snapshot can stand in for. */
    offer(update: string): void {
      if (outlet.bufferedAmount > THIN_ABOVE_BYTES) thinnedSince ??= steadyMs();
      if (thinnedSince === null) {
        send(update);
      } else if (outlet.bufferedAmount === 0) {
        thinnedSince = null;
        send(snapshot());
      } else if (steadyMs() - thinnedSince > DROP_AFTER_MS) {
        outlet.terminate();
      }
    },
  };
}
