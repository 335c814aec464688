/** Samples as they are stored. The server's `SampleBatch` has the same shape, and says what each column means. */
export interface Columns {
  t: Float64Array;
  v: Float64Array;
  gain: string[];
  q?: Float64Array;
  simulated?: Uint8Array;
  arrivedAt?: Float64Array;
}

/** The samples of `source` from index `from` up to `to`. */
export interface Range {
  source: Columns;
  from: number;
  to: number;
}

export const whole = (source: Columns): Range => ({ source, from: 0, to: source.t.length });

/** Appends one sample to a list of ranges, by lengthening the last where it can. */
export function pick(ranges: Range[], source: Columns, i: number): void {
  const last = ranges[ranges.length - 1];
  if (last?.source === source && last.to === i) last.to++;
  else ranges.push({ source, from: i, to: i + 1 });
}

export function join(ranges: readonly Range[]): Columns {
  if (ranges.length === 1) return slice(ranges[0]!);
  const length = ranges.reduce((total, { from, to }) => total + to - from, 0);
  const joined: Columns = { t: new Float64Array(length), v: new Float64Array(length), gain: [] };
  const gains: string[][] = [];
  let at = 0;
  for (const { source, from, to } of ranges) {
    joined.t.set(source.t.subarray(from, to), at);
    joined.v.set(source.v.subarray(from, to), at);
    gains.push(source.gain.slice(from, to));
    const q = quadrantsOf({ source, from, to });
    if (q) {
      joined.q ??= new Float64Array(4 * length).fill(Number.NaN);
      joined.q.set(q, 4 * at);
    }
    if (source.simulated) {
      joined.simulated ??= new Uint8Array(length);
      joined.simulated.set(source.simulated.subarray(from, to), at);
    }
    if (source.arrivedAt) {
      joined.arrivedAt ??= new Float64Array(length);
      joined.arrivedAt.set(source.arrivedAt.subarray(from, to), at);
    }
    at += to - from;
  }
  // `concat` copies in bulk, but can take only so many arguments.
  joined.gain = gains.length < 1000 ? joined.gain.concat(...gains) : gains.flat();
  return joined;
}

/** Typed columns are shared, not copied. */
export function slice({ source, from, to }: Range): Columns {
  if (to - from === source.t.length) return source;
  const { t, v, gain, simulated, arrivedAt } = source;
  const sliced: Columns = { t: t.subarray(from, to), v: v.subarray(from, to), gain: gain.slice(from, to) };
  const q = quadrantsOf({ source, from, to });
  if (q) sliced.q = q;
  if (simulated) sliced.simulated = simulated.subarray(from, to);
  if (arrivedAt) sliced.arrivedAt = arrivedAt.subarray(from, to);
  return sliced;
}

function quadrantsOf({ source, from, to }: Range): Float64Array | undefined {
  const q = source.q?.subarray(4 * from, 4 * to);
  return q?.some((reading) => !Number.isNaN(reading)) ? q : undefined;
}

/** The index of the first time for which `isPast` holds, in ascending times. */
export function search(t: Float64Array, isPast: (time: number) => boolean): number {
  let [low, high] = [0, t.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isPast(t[middle]!)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function isAscending(t: Float64Array): boolean {
  for (let i = 1; i < t.length; i++) if (t[i]! <= t[i - 1]!) return false;
  return true;
}

export function isSameReading(a: Columns, i: number, b: Columns, j: number): boolean {
  const quadrant = (columns: Columns, at: number) => (columns.q?.[at] ?? Number.NaN) + 0;
  if (a.v[i] !== b.v[j] || a.gain[i] !== b.gain[j]) return false;
  return !(a.q || b.q) || [0, 1, 2, 3].every((k) => Object.is(quadrant(a, 4 * i + k), quadrant(b, 4 * j + k)));
}
