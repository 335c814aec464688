import type { Database } from '../database.ts';
import { decodeChunk, type Extreme } from './chunk.ts';
import { type Columns, join, search } from './columns.ts';

export interface ChunkHead {
  id: number;
  firstT: number;
  lastT: number;
  count: number;
}

/** What is known of a chunk without reading its samples. */
export interface Outline extends ChunkHead {
  longestStep: number;
  extremes: Extreme[];
}

const HEAD = 'id, first_t AS firstT, last_t AS lastT, count';
/** Starts at the chunk that holds `:from`, which may begin before it. */
const OVERLAPPING = `link_id = :link AND last_t >= :from AND first_t <= :to AND first_t >= coalesce(
  (SELECT max(first_t) FROM chunks WHERE link_id = :link AND first_t <= :from), :from)`;

type Span = { link: number; from: number; to: number };

export type SampleReader = ReturnType<typeof sampleReader>;

export function sampleReader(db: Database) {
  const head = (where: string) =>
    db.prepare<[number, number], ChunkHead>(`SELECT ${HEAD} FROM chunks WHERE link_id = ? AND ${where} LIMIT 1`);
  const atOrBefore = head('first_t <= ? ORDER BY first_t DESC');
  const after = head('first_t > ? ORDER BY first_t');
  const dataOf = db.prepare<[number], Buffer>('SELECT data FROM chunk_data WHERE id = ?').pluck();
  const firstData = db
    .prepare<Span, Buffer>(
      `SELECT data FROM chunks JOIN chunk_data USING (id) WHERE ${OVERLAPPING} ORDER BY first_t LIMIT 1`,
    )
    .pluck();
  const outlines = db
    .prepare<Span, [number, number, number, number, number, string]>(
      `SELECT ${HEAD}, longest_step, extremes FROM chunks WHERE ${OVERLAPPING} ORDER BY first_t`,
    )
    .raw();
  const countChunks = db
    .prepare<Span & { most: number }, number>(
      `SELECT count(*) FROM (SELECT 1 FROM chunks WHERE ${OVERLAPPING} LIMIT :most)`,
    )
    .pluck();

  const withQuadrants = db.prepare<Span>(`SELECT 1 FROM chunks WHERE ${OVERLAPPING} AND has_quadrants LIMIT 1`);

  const load = (id: number): Columns => decodeChunk(dataOf.get(id)!);

  return {
    load,
    /** The last chunk that starts at or before t, and the first that starts after it. */
    chunkAt: (link: number, t: number) => atOrBefore.get(link, t),
    chunkAfter: (link: number, t: number) => after.get(link, t),
    newestTime: (link: number) => atOrBefore.get(link, Number.POSITIVE_INFINITY)?.lastT ?? null,
    hasQuadrants: (link: number, from: number, to: number) => withQuadrants.get({ link, from, to }) !== undefined,
    countChunks: (link: number, from: number, to: number, most: number) => countChunks.get({ link, from, to, most })!,

    /**
     * The samples from `from` to `to`, both included, a chunk at a time. Each chunk is looked up afresh, so no
     * transaction stays open while the caller works, and writes in between lose or double nothing.
     */
    *read(link: number, from: number, to: number): Generator<Columns> {
      for (let next = from; next <= to; ) {
        const data = firstData.get({ link, from: next, to });
        if (!data) return;
        const source = decodeChunk(data);
        const range = { source, from: search(source.t, (t) => t >= next), to: search(source.t, (t) => t > to) };
        if (range.to > range.from) yield join([range]);
        next = justAfter(source.t.at(-1)!);
      }
    },

    /** `visit` may load chunks; they are as the outlines describe them, whatever is written meanwhile. */
    eachOutline: db.transaction((link: number, from: number, to: number, visit: (outline: Outline) => void) => {
      for (const [id, firstT, lastT, count, longestStep, extremes] of outlines.iterate({ link, from, to })) {
        visit({ id, firstT, lastT, count, longestStep, extremes: JSON.parse(extremes) });
      }
    }),
  };
}

/** The next time that a sample could have. */
export const justAfter = (t: number): number => (Math.round(t * 1000) + 1) / 1000;
export const justBefore = (t: number): number => (Math.round(t * 1000) - 1) / 1000;
