import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openDatabase } from '../../db/database.ts';
import { frameOf, storedSamples } from '../faults/support.ts';
import { runCli } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { startServer } from '../support/server.ts';
import { START } from '../support/signals.ts';

describe('backup', () => {
  it('copies a server that is taking samples, and a server started on the copy carries on', async () => {
    const server = await startServer();
    const sender = await server.socket('ingest');
    const sendNext = () => sender.send(frameOf(sender.messages.length, 100));
    for (let i = 0; i < 50; i++) await sendNext();
    await server.post('links/gold/notes', { t: START, text: 'Before the backup' });

    const folder = scratchFolder();
    let result = null;
    runCli(['backup', '--db', server.db, '--out', join(folder, 'copy.db')]).then((ended) => (result = ended));
    while (!result) expect(await sendNext()).toMatchObject({ type: 'ack' });
    expect([result.status, readdirSync(folder)]).toEqual([0, ['copy.db']]);

    const restored = await startServer({ db: join(folder, 'copy.db') });
    const samples = await storedSamples(restored);
    expect(samples.length).toBeGreaterThanOrEqual(5000);
    expect(JSON.stringify(samples)).toBe(JSON.stringify((await storedSamples(server)).slice(0, samples.length)));
    expect(await restored.post('ingest', frameOf(samples.length / 100, 100))).toMatchObject({ stored: 100 });
    expect(await restored.get('passes/1')).toMatchObject({
      counts: { samples: samples.length + 100 },
      notes: [{ text: 'Before the backup' }],
    });
  });

  it('overwrites nothing, and leaves nothing behind when it fails', async () => {
    const folder = scratchFolder();
    const [db, taken] = [join(folder, 'a.db'), join(folder, 'taken')];
    openDatabase(db).close();
    writeFileSync(taken, 'precious');
    const cases = [
      [db, taken, 'exists already'],
      [join(folder, 'none.db'), join(folder, 'b.db'), 'there is no database'],
      [taken, join(folder, 'b.db'), 'not a database'],
      [db, join(folder, 'missing', 'b.db'), 'cannot write'],
    ];
    for (const [from, out, reason] of cases) {
      const result = await runCli(['backup', '--db', from, '--out', out]);
      expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
    }
    expect(readdirSync(folder).filter((name) => !name.startsWith('a.db'))).toEqual(['taken']);
    expect(readFileSync(taken, 'utf8')).toBe('precious');
  });
});
