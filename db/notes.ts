import type { Database } from './database.ts';

export interface Note {
  id: number;
  t: number;
  text: string;
  by: string;
}

export interface SeeingReading {
  t: number;
  seeingUrad: number;
  by: string;
}

type Span = [link: number, from: number, to: number];
const IN_SPAN = 'WHERE link_id = ? AND t BETWEEN ? AND ? ORDER BY t';

/** What people enter during or after a pass. */
export function noteStore(db: Database) {
  const notes = db.prepare<Span, Note>(`SELECT id, t, text, author AS "by" FROM notes ${IN_SPAN}`);
  const insertNote = db.prepare('INSERT INTO notes (link_id, t, text, author) VALUES (:link, :t, :text, :by)');
  const deleteNote = db.prepare('DELETE FROM notes WHERE link_id = ? AND id = ?');
  const seeing = db.prepare<Span, SeeingReading>(
    `SELECT t, seeing_urad AS seeingUrad, author AS "by" FROM seeing ${IN_SPAN}`,
  );
  const insertSeeing = db.prepare(
    'INSERT OR REPLACE INTO seeing (link_id, t, seeing_urad, author) VALUES (:link, :t, :seeingUrad, :by)',
  );
  const deleteSeeing = db.prepare('DELETE FROM seeing WHERE link_id = ? AND t = ?');

  return {
    between: (...span: Span) => notes.all(...span),
    add: (link: number, note: Omit<Note, 'id'>): Note => ({
      id: Number(insertNote.run({ link, ...note }).lastInsertRowid),
      ...note,
    }),
    remove: (link: number, id: number) => deleteNote.run(link, id).changes > 0,
    seeingBetween: (...span: Span) => seeing.all(...span),
    addSeeing: (link: number, reading: SeeingReading) => void insertSeeing.run({ link, ...reading }),
    removeSeeing: (link: number, t: number) => deleteSeeing.run(link, t).changes > 0,
  };
}
