import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';

/** A bridge's queue of samples on disk, oldest first. */
export interface Spool<Sample> {
  folder: string;
  /** The link that the waiting samples belong to. */
  link(): string | undefined;
  setLink(link: string): void;
  /** The samples are on disk when this returns. */
  append(samples: readonly Sample[]): void;
  /** The oldest appends, whole, until they hold `enough` samples. Undefined when nothing waits. */
  oldest(enough: number): { samples: Sample[]; lastId: number } | undefined;
  removeThrough(id: number): void;
  count(): number;
  close(): void;
}

const VERSION = 1;
const SCHEMA = `
  CREATE TABLE owner (id INTEGER PRIMARY KEY CHECK (id = 1), link TEXT NOT NULL) STRICT;
  CREATE TABLE batches (id INTEGER PRIMARY KEY AUTOINCREMENT, count INTEGER NOT NULL, samples TEXT NOT NULL) STRICT;
  PRAGMA user_version = ${VERSION};
`;
/** Time enough for the lock of a bridge that was just killed to go. */
const LOCK_WAIT_MS = 1000;

function prepare(db: Database.Database): void {
  // The lock is held until the process ends, however it ends, and keeps a second bridge out.
  db.pragma('locking_mode = EXCLUSIVE');
  const version = db.transaction(() => db.pragma('user_version', { simple: true }) as number).exclusive();
  if (version > VERSION) throw new Error('a newer Beaconwatch wrote it');
  db.pragma('journal_mode = WAL');
  db.pragma('synchronous = FULL');
  if (version === 0) db.transaction(() => db.exec(SCHEMA))();
}

function openDatabase(folder: string): Database.Database {
  let db: Database.Database | undefined;
  try {
    mkdirSync(folder, { recursive: true });
    db = new Database(join(folder, 'spool.db'), { timeout: LOCK_WAIT_MS });
    prepare(db);
    return db;
  } catch (cause) {
    db?.close();
    const { code, message } = cause as NodeJS.ErrnoException;
    const reason = code === 'SQLITE_BUSY' ? 'another bridge is using it' : message;
    throw new Error(`cannot open the spool in ${folder}: ${reason}`, { cause });
  }
}

export function openSpool<Sample>(folder: string): Spool<Sample> {
  const db = openDatabase(folder);
  const insert = db.prepare('INSERT INTO batches (count, samples) VALUES (?, ?)');
  const inOrder = db.prepare<[], { id: number; samples: string }>('SELECT id, samples FROM batches ORDER BY id');
  const remove = db.prepare('DELETE FROM batches WHERE id <= ?');

  function oldest(enough: number) {
    const samples: Sample[] = [];
    let lastId: number | undefined;
    for (const batch of inOrder.iterate()) {
      for (const sample of JSON.parse(batch.samples)) samples.push(sample);
      lastId = batch.id;
      if (samples.length >= enough) break;
    }
    return lastId === undefined ? undefined : { samples, lastId };
  }

  return {
    folder,
    link: () => db.prepare<[], string>('SELECT link FROM owner').pluck().get(),
    setLink: (link) => void db.prepare('REPLACE INTO owner VALUES (1, ?)').run(link),
    append: (samples) => void insert.run(samples.length, JSON.stringify(samples)),
    oldest,
    removeThrough: (id) => void remove.run(id),
    count: () => db.prepare<[], number>('SELECT coalesce(sum(count), 0) FROM batches').pluck().get() ?? 0,
    close: () => void db.close(),
  };
}
