import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, it } from 'vitest';
import { runCli, startCli } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startServer } from '../support/server.ts';
import { csvOf, during, START, signal } from '../support/signals.ts';

const newDatabase = () => join(scratchFolder(), 'test.db');
const importInto = (db, input, ...args) => runCli(['import', '-', '--db', db, ...args], { input });

function contents(path, tables = ['links', 'chunks', 'passes', 'backlog']) {
  const db = new Sqlite(path, { readonly: true });
  const rows = tables.map((table) => db.prepare(`SELECT * FROM ${table}`).all());
  db.close();
  return rows;
}

it('importing a file twice changes nothing, and other readings at its times are left out', async () => {
  const db = newDatabase();
  const samples = signal({ seconds: 100 });
  const first = await importInto(db, csvOf(samples), '--link', 'gold');
  expect(first.stdout).toBe(
    'Stored 100 samples in link gold.\nPass 1: 1995-11-17 04:00:00 to 1995-11-17 04:01:39 UTC\n',
  );
  const before = contents(db);
  const second = await importInto(db, csvOf(samples.with(5, { ...samples[5], v: 1 })), '--link', 'gold');
  expect(second.stdout).toContain('Stored 0 samples in link gold; 99 were there already.');
  expect(second.stderr).toContain('1 samples were left out');
  expect(contents(db)).toEqual(before);
});

it('one refusal names all that a file lacks, and its advice works', async () => {
  const db = newDatabase();
  const scope = 'Time (s),CH1 (V)\n0,-1\n0.1,-2\n0.2,-1.5\n';
  const [start, elsewhere] = [
    ['--start', '2024-03-01T21:00Z'],
    ['--link', 'bench', '--new-link'],
  ];
  const { status, stderr } = await importInto(db, scope, '--link', 'gold');
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/--start, such as .*\nalso: .*low, high.*--gain.*--new-link/),
  ]);
  expect((await importInto(db, scope, '--link', 'gold', '--gain', 'low', ...start)).stdout).toContain('make no pass');
  expect((await importInto(db, scope, ...elsewhere, ...start)).stdout).toContain('Stored 3 samples in link bench');
});

it('an import that fails late or is killed leaves nothing', async () => {
  const db = newDatabase();
  const start = Date.now() - 86_400_000;
  const long = `time,volts\n${Array.from({ length: 120_000 }, (_, i) => `${start + i},${1 + (i % 7)}\n`).join('')}`;
  const args = ['--link', 'bench', '--new-link'];
  const failed = await importInto(db, `${long}${Date.now() + 86_400_000},1\n`, ...args);
  expect(failed.stderr).toMatch(/times reach .*Z, in the future; see --timezone/);
  expect(contents(db).flat()).toEqual([]);

  const killed = startCli(['import', '-', '--db', db, ...args]);
  killed.child.stdin.on('error', () => {}).write(long);
  await expect.poll(() => contents(db, ['chunks']).flat().length).toBeGreaterThan(0);
  await killed.stop('SIGKILL');
  const server = await startServer({ db });
  expect((await server.get('links')).links).toMatchObject([{ name: 'gold', state: 'waiting' }]);
  expect(contents(db, ['chunks', 'passes']).flat()).toEqual([]);
});

it('a pass has the same figures sent in frames, imported beside the server, uploaded and analysed', async () => {
  const server = await startServer();
  const readings = { seconds: 900, isDark: during(300, 320), lossDb: during(600, 660, () => 9) };
  const [sent, imported, uploaded] = [0, 1, 2].map((day) => signal({ ...readings, start: START + day * 86_400_000 }));
  for (let i = 0; i < 900; i += 100) await server.post('ingest', { link: 'gold', samples: sent.slice(i, i + 100) });
  const figuresOf = ({ start, end, counts, raw, fit, driftFreeFit, histogramFit, fadeTable, theory, events }) => ({
    ...{ length: end - start, counts, raw, fit, driftFreeFit, histogramFit, fadeTable, theory },
    events: events.map((event) => [event.kind, event.start - start, event.raisedAt - start, event.end - start]),
  });
  const analysed = async (samples) =>
    figuresOf(JSON.parse((await runCli(['analyze', '-', '--json'], { input: csvOf(samples) })).stdout));

  const { stdout } = await importInto(server.db, csvOf(imported), '--link', 'gold');
  expect(stdout).toContain('The running server is analysing them.');
  const { id } = await server.get('uploads', { method: 'POST', body: csvOf(uploaded) });
  expect(await server.post(`uploads/${id}/import`, { link: 'gold' })).toMatchObject({ stored: 900, passIds: [3] });

  for (const [i, samples] of [sent, imported, uploaded].entries()) {
    const figures = figuresOf(await server.get(`passes/${i + 1}`));
    expect(figures.events.map(([kind]) => kind)).toEqual(['dropout', 'fade']);
    expect(figures).toEqual(await analysed(samples));
  }
  expect((await server.get('alarms/log')).entries).toEqual([]);
});
