import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { startServer } from '../support/server.ts';
import { storedSamples } from './support.ts';

const YEAR = 365 * 86_400_000;

it('a system clock that jumps either way loses no sample, closes no pass and raises no alarm', async () => {
  const file = join(scratchFolder(), 'shift');
  function shiftBy(ms) {
    writeFileSync(`${file}.new`, String(ms));
    renameSync(`${file}.new`, file);
  }
  shiftBy(0);
  const server = await startServer({
    config: { server: { retentionDays: 1 } },
    env: { CLOCK_SHIFT_FILE: file, NODE_OPTIONS: `--import ${new URL('shifted-clock.mjs', import.meta.url)}` },
  });
  const [sender, viewer] = [await server.socket('ingest'), await server.socket('live')];
  const sendOne = () => sender.send({ link: 'gold', samples: [{ t: Date.now(), v: 1 + Math.random(), gain: 'low' }] });
  const expectHealthy = async () =>
    expect((await server.get('links')).links).toMatchObject([{ state: 'healthy', passId: 1 }]);
  await sendOne();
  await expectHealthy();

  for (const shiftMs of [YEAR, -YEAR, 0]) {
    shiftBy(shiftMs);
    const isShifted = ({ now }) => Math.abs(now - Date.now() - shiftMs) < 60_000;
    const from = viewer.messages.length;
    async function secondsSeen() {
      await sendOne();
      const times = viewer.messages.slice(from).filter(isShifted);
      return (times.at(-1)?.now - times[0]?.now) / 1000;
    }
    await expect.poll(secondsSeen, { interval: 100 }).toBeGreaterThan(2);
    await expectHealthy();
  }
  expect(sender.messages.filter(({ stored }) => stored !== 1)).toEqual([]);
  expect(await storedSamples(server)).toHaveLength(sender.messages.length);
  expect((await server.get('alarms')).alarms).toEqual([]);
});
