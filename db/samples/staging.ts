import { type Database, write } from '../database.ts';
import { isAbandoned } from '../owners.ts';
import type { SampleReader } from './reader.ts';
import type { SampleWriter } from './writer.ts';

/** Deleting in small transactions keeps the write lock short. */
const DELETE_CHUNKS = 200;

/**
 * An import gathers its samples under a nameless link, in many short transactions, and then hands them over in one.
 * So a failed import leaves nothing behind, and a long one never holds up live samples.
 */
export function stagingArea(db: Database, reader: SampleReader, writer: SampleWriter) {
  const create = db.prepare("INSERT INTO links (settings, staged_by_pid) VALUES ('null', ?)");
  const staged = db.prepare<[], { id: number; pid: number }>(
    'SELECT id, staged_by_pid AS pid FROM links WHERE name IS NULL',
  );
  const deleteSome = db.prepare('DELETE FROM chunks WHERE id IN (SELECT id FROM chunks WHERE link_id = ? LIMIT ?)');
  const deleteLink = db.prepare('DELETE FROM links WHERE id = ?');
  const overlapping = db
    .prepare<{ stage: number; link: number }, number>(
      `SELECT id FROM chunks AS new WHERE link_id = :stage AND first_t <= (
         SELECT last_t FROM chunks WHERE link_id = :link AND first_t <= new.last_t ORDER BY first_t DESC LIMIT 1)`,
    )
    .pluck();
  const deleteChunk = db.prepare('DELETE FROM chunks WHERE id = ?');
  const move = db.prepare('UPDATE chunks SET link_id = ? WHERE link_id = ?');

  function discard(stage: number): void {
    while (write(db, () => deleteSome.run(stage, DELETE_CHUNKS).changes) > 0);
    deleteLink.run(stage);
  }

  return {
    begin: (): number => Number(create.run(process.pid).lastInsertRowid),
    discard,

    /** Call it within a transaction. Chunks that meet none of the link's own change hands without being read. */
    handOver(stage: number, link: number): void {
      const toMerge = overlapping.all({ stage, link }).map((id) => {
        const samples = reader.load(id);
        deleteChunk.run(id);
        return samples;
      });
      move.run(link, stage);
      for (const samples of toMerge) writer.append(link, [samples]);
    },

    /** Clears away the imports of processes that died. Call it before this process has begun any. */
    discardAbandoned(): void {
      for (const { id, pid } of staged.all()) if (isAbandoned(pid)) discard(id);
    },
  };
}
