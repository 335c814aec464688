/** A position in a buffer that is being written or read. All numbers are little-endian. */
export interface Cursor {
  bytes: Buffer;
  at: number;
}

const GROUP = 128;
const MAX_WIDTH = 7;
const MAX_DECIMALS = 15;
const RAW_DOUBLES = 255;
/** Leaves room for the difference of two scaled values to be exact too. */
const MAX_SCALED = 2 ** 51;
const POWERS_OF_TEN = Array.from({ length: MAX_DECIMALS + 1 }, (_, decimals) => Number(`1e${decimals}`));

/** The most that any of the writers here needs for a column. */
export const maxPackedBytes = (count: number): number => 8 * count + 9 * Math.ceil(count / GROUP) + 9;

let scratch = new Float64Array(0);

/** Room for one column at a time: allocating it would cost as much as filling it. */
function scratchOf(length: number): Float64Array {
  if (scratch.length < length) scratch = new Float64Array(length);
  return scratch.subarray(0, length);
}

/** In groups of 128: the least value as a double, a width in bytes, then each value's excess in that width. */
export function writeIntegers(cursor: Cursor, values: Float64Array): void {
  const { bytes } = cursor;
  let { at } = cursor;
  for (let from = 0; from < values.length; from += GROUP) {
    const to = Math.min(values.length, from + GROUP);
    let least = values[from]!;
    let most = least;
    for (let i = from + 1; i < to; i++) {
      if (values[i]! < least) least = values[i]!;
      if (values[i]! > most) most = values[i]!;
    }
    let width = 0;
    for (let span = most - least; span >= 1; span /= 256) width++;
    at = bytes.writeDoubleLE(least, at);
    bytes[at++] = width;
    for (let i = from; width > 0 && i < to; i++) {
      const excess = values[i]! - least;
      const low = excess >>> 0;
      for (let k = 0; k < width; k++) bytes[at++] = (k < 4 ? low : excess / 2 ** 32) >>> (8 * (k & 3));
    }
  }
  cursor.at = at;
}

export function readIntegers(cursor: Cursor, count: number): Float64Array {
  const { bytes } = cursor;
  const values = new Float64Array(count);
  let { at } = cursor;
  for (let from = 0; from < count; from += GROUP) {
    const to = Math.min(count, from + GROUP);
    const least = bytes.readDoubleLE(at);
    const width = bytes.readUInt8(at + 8);
    at += 9;
    if (!Number.isInteger(least) || width > MAX_WIDTH || at + width * (to - from) > bytes.length) {
      throw new RangeError('a group of numbers is malformed');
    }
    if (width === 0) values.fill(least, from, to);
    for (let i = from; width > 0 && i < to; i++, at += width) {
      let excess = 0;
      for (let k = width - 1; k >= 0; k--) excess = excess * 256 + bytes[at + k]!;
      values[i] = least + excess;
    }
  }
  cursor.at = at;
  return values;
}

/** Times, in units of 1/`perMs` ms: the first as a double, then the steps. Even steps take no bytes at all. */
export function writeTimes(cursor: Cursor, times: Float64Array, perMs: number): void {
  const steps = scratchOf(times.length - 1);
  let previous = Math.round(times[0]! * perMs);
  cursor.at = cursor.bytes.writeDoubleLE(previous, cursor.at);
  for (let i = 0; i < steps.length; i++) {
    const next = Math.round(times[i + 1]! * perMs);
    steps[i] = next - previous;
    previous = next;
  }
  writeIntegers(cursor, steps);
}

export function readTimes(cursor: Cursor, count: number, perMs: number): Float64Array {
  let time = cursor.bytes.readDoubleLE(cursor.at);
  cursor.at += 8;
  const steps = readIntegers(cursor, count - 1);
  const times = new Float64Array(count);
  times[0] = time / perMs;
  for (let i = 1; i < count; i++) {
    time += steps[i - 1]!;
    times[i] = time / perMs;
  }
  return times;
}

/** As integers, with the fewest decimals that give every value back exactly; failing that, as doubles. */
export function writeReadings(cursor: Cursor, values: Float64Array): void {
  const scaled = scratchOf(values.length);
  for (let decimals = 0; decimals <= MAX_DECIMALS; decimals++) {
    if (!scaleExactly(values, POWERS_OF_TEN[decimals]!, scaled)) continue;
    cursor.bytes[cursor.at++] = decimals;
    writeIntegers(cursor, scaled);
    return;
  }
  cursor.bytes[cursor.at++] = RAW_DOUBLES;
  for (const value of values) cursor.at = cursor.bytes.writeDoubleLE(value, cursor.at);
}

function scaleExactly(values: Float64Array, factor: number, scaled: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) {
    const integer = Math.round(values[i]! * factor);
    if (integer / factor !== values[i] || Math.abs(integer) > MAX_SCALED) return false;
    scaled[i] = integer;
  }
  return true;
}

export function readReadings(cursor: Cursor, count: number): Float64Array {
  const decimals = cursor.bytes.readUInt8(cursor.at++);
  if (decimals === RAW_DOUBLES) {
    const start = cursor.at;
    cursor.at += 8 * count;
    return Float64Array.from({ length: count }, (_, i) => cursor.bytes.readDoubleLE(start + 8 * i));
  }
  const factor = POWERS_OF_TEN[decimals];
  if (!factor) throw new RangeError('a column has an unknown encoding');
  const values = readIntegers(cursor, count);
  for (let i = 0; i < count; i++) values[i]! /= factor;
  return values;
}
