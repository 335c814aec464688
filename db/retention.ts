import { type Database, write } from './database.ts';

const CHUNKS_AT_ONCE = 200;

/** Removes some of a link's raw samples from before `cutoff`, and returns whether more are left to remove. */
export function removeOldSamples(db: Database, link: number, cutoff: number): boolean {
  return write(db, () => {
    // Never part of a pass, nor anything that has yet to be analysed or relayed.
    const before = db
      .prepare<object, number>(
        `WITH safe (t) AS (SELECT min(:cutoff, (SELECT settled_until + 1 FROM links WHERE id = :link),
           coalesce((SELECT min(from_t) FROM backlog WHERE link_id = :link), :cutoff)))
         SELECT min(t, coalesce((SELECT min(start_t) FROM passes WHERE link_id = :link AND end_t >= t), t)) FROM safe`,
      )
      .pluck()
      .get({ link, cutoff });
    const lastRemoved = db
      .prepare<unknown[], number>(
        `DELETE FROM chunks WHERE id IN (
           SELECT id FROM chunks WHERE link_id = ? AND first_t < ? AND last_t < ? ORDER BY first_t LIMIT ?)
         RETURNING last_t`,
      )
      .pluck()
      .all(link, before, before, CHUNKS_AT_ONCE);
    db.prepare('UPDATE passes SET samples_removed = 1 WHERE link_id = ? AND start_t <= ? AND NOT samples_removed').run(
      link,
      Math.max(...lastRemoved),
    );
    return lastRemoved.length === CHUNKS_AT_ONCE;
  });
}
