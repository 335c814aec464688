import type { Telemetry } from '../alarms/observations.ts';

/** Wall time for stamps and for comparing with sample times; steady time, which never jumps, for waiting. */
export interface Clock {
  now(): number;
  steadyMs(): number;
}

/** The first wait is a guess, and forgiving. */
const FIRST_WAIT_MS = 1000;

export type Presence = ReturnType<typeof trackPresence>;

/** Knows whether a link's samples are news or history, and how long its sender has been quiet or away. */
export function trackPresence(clock: Clock, maxDelayS: number) {
  /** The newest sample that was news, and when it came. */
  let fresh: { t: number; steadyMs: number } | null = null;
  let lastArrivalMs = Number.NEGATIVE_INFINITY;
  let usualWaitMs: number | null = null;
  let delayMs: number | null = null;
  const sources = new Set<unknown>();
  let disconnectedMs: number | null = null;

  /** A sample that has kept pace with the last fresh one is fresh too, whatever the wall clock has done meanwhile. */
  function isFresh(t: number): boolean {
    const behindPace = fresh ? clock.steadyMs() - fresh.steadyMs - (t - fresh.t) : Number.POSITIVE_INFINITY;
    return Math.min(clock.now() - t, Math.abs(behindPace)) <= 1000 * maxDelayS;
  }

  return {
    isFresh,

    /** Notes the newest sample of a batch that came `agoMs` ago. */
    arrived(t: number, agoMs = 0): void {
      const steadyMs = clock.steadyMs() - agoMs;
      delayMs = clock.now() - agoMs - t;
      lastArrivalMs = steadyMs;
      if (!isFresh(t) && delayMs > 1000 * maxDelayS) return;
      const waitMs = steadyMs - (fresh?.steadyMs ?? steadyMs);
      // An outage must not teach patience, so one wait counts for little more than the usual one.
      if (waitMs > 50)
        usualWaitMs =
          usualWaitMs === null
            ? Math.min(waitMs, 60_000)
            : usualWaitMs + (Math.min(waitMs, 3 * usualWaitMs + 1000) - usualWaitMs) / 4;
      fresh = { t, steadyMs };
    },

    /** Whether the pass that began at `start` has had fresh samples. */
    isLiveSince: (start: number): boolean => fresh !== null && fresh.t >= start,
    /** Since any sample came that was newer than those before it. */
    idleMs: (): number => clock.steadyMs() - lastArrivalMs,
    delayMs: () => delayMs,

    connect(source: unknown): void {
      sources.add(source);
      disconnectedMs = null;
    },
    disconnect(source: unknown): void {
      sources.delete(source);
      if (sources.size === 0) disconnectedMs ??= clock.steadyMs();
    },
    source: () =>
      (sources.size > 0 ? 'connected' : disconnectedMs === null ? null : 'disconnected') as
        | 'connected'
        | 'disconnected'
        | null,

    telemetry: (): Telemetry => ({
      silentS: (clock.steadyMs() - (fresh?.steadyMs ?? lastArrivalMs)) / 1000,
      usualWaitS: (usualWaitMs ?? FIRST_WAIT_MS) / 1000,
      disconnectedS: disconnectedMs === null ? null : (clock.steadyMs() - disconnectedMs) / 1000,
    }),
  };
}
