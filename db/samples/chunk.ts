// The stored form of up to `CHUNK_SAMPLES` samples. docs/storage.md lays it out byte by byte.
import { crc32 } from 'node:zlib';
import { type Columns, isAscending } from './columns.ts';
import {
  type Cursor,
  maxPackedBytes,
  readIntegers,
  readReadings,
  readTimes,
  writeIntegers,
  writeReadings,
  writeTimes,
} from './packing.ts';

export const CHUNK_SAMPLES = 2048;

const FORMAT = 1;
const HEADER_BYTES = 8;
/** SQLite checks its own structure, but would hand back a reading with a flipped bit. */
const CHECKSUM_BYTES = 4;
const Has = { quadrants: 1, simulated: 2, arrivedAt: 4 } as const;

/** The worst case is twenty times the usual size, so its room is taken once rather than for every chunk. */
let workspace = Buffer.alloc(0);

/** A sample as [t, v, gain]. JSON has no infinity, so an over-range reading is null. */
export type Extreme = [t: number, v: number | null, gain: string];

/** What is known of some neighbouring samples without reading them. */
export interface Outline {
  firstT: number;
  lastT: number;
  count: number;
  longestStep: number;
  /** The lowest and the highest reading at each gain: whatever the calibration, the extremes of power are among them. */
  extremes: Extreme[];
}

export function outlineOf({ t, v, gain }: Columns, from = 0, to = t.length): Outline {
  const ends = new Map<string, [low: number, high: number]>();
  let longestStep = 0;
  for (let i = from + 1; i < to; i++) if (t[i]! - t[i - 1]! > longestStep) longestStep = t[i]! - t[i - 1]!;
  for (let i = from; i < to; ) {
    const name = gain[i]!;
    let [low, high] = ends.get(name) ?? [i, i];
    for (; i < to && gain[i] === name; i++) {
      if (v[i]! < v[low]!) low = i;
      if (v[i]! > v[high]!) high = i;
    }
    ends.set(name, [low, high]);
  }
  const extremes: Extreme[] = [];
  for (const pair of ends.values()) for (const i of pair) extremes.push([t[i]!, v[i]!, gain[i]!]);
  return { firstT: t[from]!, lastT: t[to - 1]!, count: to - from, longestStep, extremes };
}

export function encodeChunk(columns: Columns): Outline & { data: Buffer } {
  const { t, v, gain, q, simulated, arrivedAt } = columns;
  const outline = outlineOf(columns);
  const names = [...new Set(outline.extremes.map(([, , name]) => name))];
  const nameBytes = Buffer.from(JSON.stringify(names));
  const room = HEADER_BYTES + nameBytes.length + (q ? 9 : 5) * maxPackedBytes(t.length) + CHECKSUM_BYTES;
  if (workspace.length < room) workspace = Buffer.allocUnsafe(room);
  const bytes = workspace;
  bytes[0] = FORMAT;
  bytes[1] = (q ? Has.quadrants : 0) | (simulated ? Has.simulated : 0) | (arrivedAt ? Has.arrivedAt : 0);
  bytes.writeUInt16LE(t.length, 2);
  bytes.writeUInt32LE(nameBytes.length, 4);
  const cursor: Cursor = { bytes, at: HEADER_BYTES + nameBytes.copy(bytes, HEADER_BYTES) };
  writeTimes(cursor, t, 1000);
  writeReadings(cursor, v);
  if (names.length > 1) writeIntegers(cursor, new Float64Array(gain.map((name) => names.indexOf(name))));
  if (q) writeReadings(cursor, q);
  if (simulated) writeIntegers(cursor, new Float64Array(simulated));
  if (arrivedAt) writeTimes(cursor, arrivedAt, 1);
  const end = bytes.writeUInt32LE(crc32(bytes.subarray(0, cursor.at)), cursor.at);
  return { ...outline, data: Buffer.from(bytes.subarray(0, end)) };
}

export class DamagedChunk extends Error {}

export function decodeChunk(bytes: Buffer): Columns {
  try {
    const body = bytes.subarray(0, -CHECKSUM_BYTES);
    if (bytes.length < HEADER_BYTES || crc32(body) !== bytes.readUInt32LE(body.length)) {
      throw new RangeError('its checksum is wrong');
    }
    return readChunk(body);
  } catch (cause) {
    throw new DamagedChunk(`a stored chunk of samples is damaged: ${(cause as Error).message}`, { cause });
  }
}

function readChunk(bytes: Buffer): Columns {
  if (bytes[0] !== FORMAT) throw new RangeError(`its format, ${bytes[0]}, is unknown`);
  const [has, count] = [bytes.readUInt8(1), bytes.readUInt16LE(2)];
  const cursor: Cursor = { bytes, at: HEADER_BYTES + bytes.readUInt32LE(4) };
  const names: unknown[] = JSON.parse(bytes.toString('utf8', HEADER_BYTES, cursor.at));
  const nameOf = (code: number) => {
    const name = names[code];
    if (typeof name !== 'string') throw new RangeError('a gain has no name');
    return name;
  };
  const t = readTimes(cursor, count, 1000);
  const v = readReadings(cursor, count);
  const gain = names.length > 1 ? Array.from(readIntegers(cursor, count), nameOf) : new Array(count).fill(nameOf(0));
  const columns: Columns = { t, v, gain };
  if (has & Has.quadrants) columns.q = readReadings(cursor, 4 * count);
  if (has & Has.simulated) columns.simulated = new Uint8Array(readIntegers(cursor, count));
  if (has & Has.arrivedAt) columns.arrivedAt = readTimes(cursor, count, 1);
  if (cursor.at !== bytes.length) throw new RangeError('its length is wrong');
  if (!Number.isFinite(t[0]) || !isAscending(t)) throw new RangeError('its times are out of order');
  return columns;
}
