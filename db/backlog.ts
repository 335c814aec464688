import type { Database } from './database.ts';

export interface Stretch {
  id: number;
  from: number;
  to: number;
}

type Work = 'analysis' | 'relay';

/** Work that follows from storing samples. It is noted in the same transaction as they are, so a crash loses none. */
export function backlogStore(db: Database) {
  const insert = db.prepare(
    `INSERT INTO backlog (link_id, work, from_t, to_t)
     SELECT id, :work, :from, :to FROM links WHERE id = :link AND (:work = 'analysis' OR relayed)`,
  );
  const list = db.prepare<[Work, number, number], Stretch>(
    'SELECT id, from_t AS "from", to_t AS "to" FROM backlog WHERE work = ? AND link_id = ? ORDER BY id LIMIT ?',
  );
  const links = db.prepare<[Work], number>('SELECT DISTINCT link_id FROM backlog WHERE work = ?').pluck();
  const remove = db.prepare('DELETE FROM backlog WHERE id IN (SELECT value FROM json_each(?))');
  const advance = db.prepare('UPDATE backlog SET from_t = ? WHERE id = ?');

  return {
    /** Relay work is noted only for a link that is relayed. */
    add: (work: Work, link: number, from: number, to: number) => void insert.run({ work, link, from, to }),
    list: (work: Work, link: number, limit: number) => list.all(work, link, limit),
    linksWith: (work: Work) => links.all(work),
    finish: (stretches: readonly Stretch[]) => void remove.run(JSON.stringify(stretches.map(({ id }) => id))),
    advance: ({ id }: Stretch, from: number) => void advance.run(from, id),
  };
}
