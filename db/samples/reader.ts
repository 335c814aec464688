import type { Database } from '../database.ts';
import { decodeChunk, type Extreme, type Outline } from './chunk.ts';
import { type Columns, search, slice } from './columns.ts';

export interface ChunkHead {
  id: number;
  firstT: number;
  lastT: number;
  count: number;
}

type OutlineRow = [id: number, [firstT: number, lastT: number, count: number, longestStep: number, Extreme[]]];

const OUTLINES_AT_ONCE = 500;

const HEAD = 'id, first_t AS firstT, last_t AS lastT, count';
/** Starts at the chunk that holds `:from`, which may begin before it. */
const OVERLAPPING = `link_id = :link AND last_t >= :from AND first_t <= :to AND first_t >= coalesce(
  (SELECT max(first_t) FROM chunks WHERE link_id = :link AND first_t <= :from), :from)`;

type Visitor = (outline: Outline, chunkId: number) => void;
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
  // One text for many rows is several times quicker than fetching each.
  const outlines = db
    .prepare<Span, string | null>(
      `SELECT group_concat('[' || id || ',' || outline || ']') FROM (
         SELECT id, outline FROM chunks WHERE ${OVERLAPPING} ORDER BY first_t LIMIT ${OUTLINES_AT_ONCE})`,
    )
    .pluck();
  const countChunks = db
    .prepare<Span & { most: number }, number>(
      `SELECT count(*) FROM (SELECT 1 FROM chunks WHERE ${OVERLAPPING} LIMIT :most)`,
    )
    .pluck();

  const withQuadrants = db.prepare<Span>(`SELECT 1 FROM chunks WHERE ${OVERLAPPING} AND has_quadrants LIMIT 1`);

  const load = (id: number): Columns => decodeChunk(dataOf.get(id)!);

  function newestTime(link: number, until = Number.POSITIVE_INFINITY): number | null {
    const chunk = atOrBefore.get(link, until);
    if (!chunk || chunk.lastT <= until) return chunk?.lastT ?? null;
    return load(chunk.id).t.findLast((t) => t <= until)!;
  }

  return {
    load,
    /** The last chunk that starts at or before t, and the first that starts after it. */
    chunkAt: (link: number, t: number) => atOrBefore.get(link, t),
    chunkAfter: (link: number, t: number) => after.get(link, t),
    newestTime,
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
        if (range.to > range.from) yield slice(range);
        next = justAfter(source.t.at(-1)!);
      }
    },

    /** `visit` may load chunks; they are as the outlines describe them, whatever is written meanwhile. */
    eachOutline: db.transaction((link: number, from: number, to: number, visit: Visitor) => {
      for (let next = from; next <= to; ) {
        const rows: OutlineRow[] = JSON.parse(`[${outlines.get({ link, from: next, to }) ?? ''}]`);
        // SQL does not promise the order of an aggregate.
        rows.sort((a, b) => a[1][0] - b[1][0]);
        for (const [id, [firstT, lastT, count, longestStep, extremes]] of rows) {
          visit({ firstT, lastT, count, longestStep, extremes }, id);
          next = justAfter(lastT);
        }
        if (rows.length < OUTLINES_AT_ONCE) return;
      }
    }),
  };
}

/** The next time that a sample could have. */
export const justAfter = (t: number): number => (Math.round(t * 1000) + 1) / 1000;
export const justBefore = (t: number): number => (Math.round(t * 1000) - 1) / 1000;
