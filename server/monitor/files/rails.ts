import { OVER_RANGE } from '../../telemetry/batch.ts';

/** The few highest distinct readings, highest first, with how often each came. */
type Top = { value: number; count: number }[];

const KEPT = 5;
const MIN_PILE = 10;
const MIN_SHARE = 0.001;
/** A coarsely digitised sine already has its top value two or three times as often as the next. */
const MIN_RATIO = 5;

export interface Rail {
  value: number;
  count: number;
}

/** Watches readings go by for a clear pile-up at either extreme, which betrays a rail. */
export function railFinder() {
  const [highest, lowest]: [Top, Top] = [[], []];
  let total = 0;

  function note(top: Top, value: number): void {
    if (top.length === KEPT && value < top[KEPT - 1]!.value) return;
    const at = top.findIndex((entry) => entry.value <= value);
    if (top[at]?.value === value) top[at].count++;
    else top.splice(at < 0 ? top.length : at, 0, { value, count: 1 });
    top.length = Math.min(top.length, KEPT);
  }

  function pileUp([first, ...others]: Top, sign: number): Rail | null {
    if (!first || others.length < KEPT - 1) return null;
    const least = Math.max(MIN_PILE, MIN_SHARE * total, ...others.map(({ count }) => MIN_RATIO * count));
    return first.count >= least ? { value: sign * first.value + 0, count: first.count } : null;
  }

  return {
    add(readings: Float64Array): void {
      for (const reading of readings) {
        if (reading === OVER_RANGE) continue;
        total++;
        note(highest, reading);
        note(lowest, -reading);
      }
    },
    rails: () => ({ ceiling: pileUp(highest, 1), floor: pileUp(lowest, -1) }),
  };
}
