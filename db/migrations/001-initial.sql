-- Times are Unix milliseconds. Columns named in the plural, and settings, summary and digest, hold JSON.

CREATE TABLE links (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  -- NULL while an import is staged under this row.
  name TEXT UNIQUE,
  settings TEXT NOT NULL,
  -- Samples up to here are accounted for by closed passes. Later ones are replayed at start-up.
  settled_until REAL NOT NULL DEFAULT 0,
  relayed INTEGER NOT NULL DEFAULT 0,
  staged_by_pid INTEGER
) STRICT;

-- The chunks of one link never overlap in time.
CREATE TABLE chunks (
  id INTEGER PRIMARY KEY,
  link_id INTEGER NOT NULL REFERENCES links,
  first_t REAL NOT NULL,
  last_t REAL NOT NULL,
  count INTEGER NOT NULL,
  has_quadrants INTEGER NOT NULL,
  -- JSON: [first_t, last_t, count, the longest step, [[t, reading, gain], ...]] with the extremes at each gain.
  outline TEXT NOT NULL
) STRICT;
CREATE INDEX chunks_by_time ON chunks (link_id, first_t);

-- Apart from the index above, so that an overview reads no sample and an import moves none.
CREATE TABLE chunk_data (
  id INTEGER PRIMARY KEY REFERENCES chunks ON DELETE CASCADE,
  data BLOB NOT NULL
) STRICT;

-- Stretches of time whose samples still have to be re-analysed, or relayed to another station.
CREATE TABLE backlog (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  link_id INTEGER NOT NULL REFERENCES links,
  work TEXT NOT NULL CHECK (work IN ('analysis', 'relay')),
  from_t REAL NOT NULL,
  to_t REAL NOT NULL,
  -- What an import wants its passes analysed with, where that is not the link's own settings.
  settings TEXT
) STRICT;
CREATE INDEX backlog_by_link ON backlog (work, link_id);

CREATE TABLE passes (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  link_id INTEGER NOT NULL REFERENCES links,
  start_t REAL NOT NULL,
  end_t REAL NOT NULL,
  open INTEGER NOT NULL,
  samples_removed INTEGER NOT NULL DEFAULT 0,
  digest TEXT,
  settings TEXT NOT NULL,
  events TEXT,
  summary TEXT
) STRICT;
CREATE INDEX passes_by_link ON passes (link_id, start_t);
CREATE INDEX passes_by_time ON passes (start_t);

-- When late samples join two passes, the id that goes still leads to the one that stays.
CREATE TABLE pass_aliases (
  id INTEGER PRIMARY KEY,
  pass_id INTEGER NOT NULL REFERENCES passes ON DELETE CASCADE
) STRICT;

-- Notes and seeing readings hang on a link and a time, so they outlast any re-cutting of passes.
CREATE TABLE notes (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  link_id INTEGER NOT NULL REFERENCES links,
  t REAL NOT NULL,
  text TEXT NOT NULL,
  author TEXT NOT NULL
) STRICT;
CREATE INDEX notes_by_time ON notes (link_id, t);

CREATE TABLE seeing (
  link_id INTEGER NOT NULL REFERENCES links,
  t REAL NOT NULL,
  seeing_urad REAL NOT NULL,
  author TEXT NOT NULL,
  PRIMARY KEY (link_id, t)
) STRICT;

CREATE TABLE alarms (
  id INTEGER PRIMARY KEY,
  link TEXT,
  raised_at REAL NOT NULL,
  state TEXT NOT NULL,
  fields TEXT NOT NULL
) STRICT;
CREATE INDEX alarms_by_time ON alarms (link, raised_at);
CREATE INDEX alarms_not_closed ON alarms (id) WHERE state <> 'closed';

CREATE TABLE alarm_log (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  alarm_id INTEGER NOT NULL REFERENCES alarms,
  link TEXT,
  t REAL NOT NULL,
  fields TEXT NOT NULL
) STRICT;
CREATE INDEX alarm_log_by_time ON alarm_log (link, t);

-- Webhook messages not yet delivered.
CREATE TABLE outbox (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  webhook TEXT NOT NULL,
  created_at REAL NOT NULL,
  body TEXT NOT NULL
) STRICT;
CREATE INDEX outbox_by_webhook ON outbox (webhook);

-- Signed-in browsers. Only hashes are kept.
CREATE TABLE sessions (
  id_hash TEXT PRIMARY KEY,
  proof TEXT NOT NULL,
  expires_at REAL NOT NULL
) STRICT;

-- Filler that is written after a failure, to learn whether the disk has room again.
CREATE TABLE probe (
  id INTEGER PRIMARY KEY,
  filler BLOB NOT NULL
) STRICT;
