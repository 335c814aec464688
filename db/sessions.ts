import type { Database } from './database.ts';

export type SessionStore = ReturnType<typeof sessionStore>;

export function sessionStore(db: Database) {
  const insert = db.prepare('INSERT INTO sessions (id_hash, proof, expires_at) VALUES (?, ?, ?)');
  const proof = db
    .prepare<[string, number], string>('SELECT proof FROM sessions WHERE id_hash = ? AND expires_at > ?')
    .pluck();
  const remove = db.prepare('DELETE FROM sessions WHERE id_hash = ? OR expires_at <= ?');

  return {
    add: (idHash: string, proof: string, expiresAt: number) => void insert.run(idHash, proof, expiresAt),
    proofOf: (idHash: string, now: number) => proof.get(idHash, now),
    /** Expired sessions go with it. */
    remove: (idHash: string, now: number) => void remove.run(idHash, now),
  };
}
