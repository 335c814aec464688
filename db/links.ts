import type { Database } from './database.ts';

export interface StoredLink<Settings> {
  id: number;
  name: string;
  settings: Settings;
}

export function linkStore<Settings>(db: Database) {
  const select = 'SELECT id, name, settings FROM links WHERE name';
  const all = db.prepare<[], StoredLink<string>>(`${select} IS NOT NULL ORDER BY id`);
  const named = db.prepare<[string], StoredLink<string>>(`${select} = ?`);
  const insert = db.prepare('INSERT INTO links (name, settings) VALUES (?, ?)');
  const update = db.prepare('UPDATE links SET settings = ? WHERE name = ?');
  const settledUntil = db.prepare<[number], number>('SELECT settled_until FROM links WHERE id = ?').pluck();
  const settle = db.prepare('UPDATE links SET settled_until = ? WHERE id = ?');
  const setRelayed = db.prepare('UPDATE links SET relayed = :relayed WHERE id = :id AND relayed <> :relayed');

  const parse = (row: StoredLink<string>): StoredLink<Settings> => ({ ...row, settings: JSON.parse(row.settings) });
  const find = (name: string) => {
    const row = named.get(name);
    return row && parse(row);
  };

  return {
    all: () => all.all().map(parse),
    find,
    save(name: string, settings: Settings): StoredLink<Settings> {
      const json = JSON.stringify(settings);
      if (update.run(json, name).changes === 0) insert.run(name, json);
      return find(name)!;
    },
    settledUntil: (id: number) => settledUntil.get(id)!,
    settle: (id: number, until: number) => void settle.run(until, id),
    /** Returns whether that was a change. */
    setRelayed: (id: number, relayed: boolean) => setRelayed.run({ id, relayed: Number(relayed) }).changes > 0,
  };
}
