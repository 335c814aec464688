import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { runCli } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';
import { writeConfig } from '../support/server.ts';
import { START, signal } from '../support/signals.ts';
import {
  countOn,
  natsServer,
  networkConfig,
  samplesOn,
  sourceOn,
  startBroker,
  startCentre,
  startStation,
} from './broker.ts';

async function centreOf(links) {
  const broker = await startBroker();
  const centre = await startCentre(broker.url, links);
  await expect.poll(() => sourceOn(centre, 'gold')).toBe('connected');
  const manager = await broker.manager();
  return {
    broker,
    centre,
    publish: (frame) =>
      manager
        .jetstream()
        .publish('beaconwatch.samples.gold', typeof frame === 'string' ? frame : JSON.stringify(frame)),
    async unacknowledged() {
      const info = await manager.consumers.info('BEACONWATCH', 'centre@gold');
      return info.num_pending + info.num_ack_pending;
    },
    setAside: () =>
      readFileSync(`${centre.db}-rejected/gold.jsonl`, 'utf8')
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
  };
}

describe.skipIf(!natsServer)('faults in a network', () => {
  it('sets aside what cannot be stored, and stores it once the configuration is mended', async () => {
    const { broker, centre, publish, unacknowledged, setAside } = await centreOf(['gold', 'other']);
    const good = { t: START, v: 1, gain: 'low' };
    await publish('not a frame');
    await publish({ link: 'other', samples: [good] });
    await publish({ link: 'gold', samples: [good, { ...good, v: 2 }] });
    await publish({ link: 'gold', t0: START + 1000, rateHz: 2, gain: 'mid', v: [1.5, 1.6], simulated: true });
    await expect.poll(unacknowledged).toBe(0);

    expect(setAside()).toMatchObject([
      { reason: expect.stringContaining('not JSON'), frame: 'not a frame' },
      { reason: 'the frame names the link "other" but came as "gold"' },
      { reason: expect.stringContaining('another reading'), frame: { samples: [{ ...good, v: 2 }] } },
      { reason: expect.stringContaining('unknown gain "mid"') },
    ]);
    expect([await countOn(centre, 'gold'), await countOn(centre, 'other')]).toEqual([1, 0]);
    expect((await centre.stop()).stderr).toContain(`set aside in ${centre.db}-rejected/gold.jsonl`);

    const config = networkConfig(broker.url, 'consume', ['gold', 'other']);
    config.links.gold.detector.gainsVPerNw.mid = 1;
    const mended = await centre.again({ config });
    await expect
      .poll(() => samplesOn(mended, 'gold'))
      .toMatchObject([good, { t: START + 1000, v: 1.5, gain: 'mid', simulated: true }, { t: START + 1500, v: 1.6 }]);
    expect(setAside()).toHaveLength(3);
  });

  it('stores what its own slow clock had refused, but not what was stamped ahead of the broker’s', async () => {
    const { centre, setAside } = await centreOf(['gold']);
    await centre.stop();
    const entry = (t) => ({
      publishedAt: START,
      reason: 'ahead',
      frame: { link: 'gold', gain: 'low', samples: [{ t, v: 1 }] },
    });
    mkdirSync(`${centre.db}-rejected`);
    // As a crash in the midst of a retry, and of a write, would leave them.
    writeFileSync(`${centre.db}-rejected/gold.jsonl.retrying`, `${JSON.stringify(entry(START + 7_200_000))}\n`);
    writeFileSync(`${centre.db}-rejected/gold.jsonl`, `{"publishedAt": 81\n${JSON.stringify(entry(START))}`);
    const again = await centre.again();
    await expect.poll(() => samplesOn(again, 'gold')).toMatchObject([{ t: START }]);
    await expect.poll(setAside).toMatchObject([{ frame: '{"publishedAt": 81' }, entry(START + 7_200_000)]);
  });

  it('leaves a frame on the broker while it can be neither stored nor set aside', async () => {
    const { centre, publish, unacknowledged, setAside } = await centreOf(['gold']);
    writeFileSync(`${centre.db}-rejected`, 'a file where the folder should be');
    const lock = new Sqlite(centre.db).exec('BEGIN IMMEDIATE');
    await publish({ link: 'gold', samples: signal({ seconds: 10 }) });
    await publish('not a frame');
    await expect.poll(() => centre.output.stderr).toContain('wait on the broker');
    expect(await unacknowledged()).toBe(2);

    lock.close();
    await expect.poll(unacknowledged).toBe(1);
    expect(await countOn(centre, 'gold')).toBe(10);
    rmSync(`${centre.db}-rejected`);
    await expect.poll(unacknowledged).toBe(0);
    expect(setAside()).toMatchObject([{ frame: 'not a frame' }]);
  });

  it('keeps samples at the station while the broker is full, and never logs a password', async () => {
    const broker = await startBroker({ args: ['--user', 'station', '--pass', 'p@ss-word'] });
    const { streams } = await broker.manager({ user: 'station', pass: 'p@ss-word' });
    await streams.add({ name: 'BEACONWATCH', subjects: ['beaconwatch.samples.*'], max_bytes: 1000, discard: 'new' });
    const url = `nats://station:p%40ss-word@${broker.host}`;
    const [station, centre] = await Promise.all([startStation(url, 'gold'), startCentre(url, ['gold'])]);
    await station.post('ingest', { link: 'gold', samples: signal({ seconds: 600 }) });
    await expect.poll(() => station.output.stderr).toContain('Link gold is not being published');

    await streams.update('BEACONWATCH', { max_bytes: -1 });
    await expect.poll(() => countOn(centre, 'gold')).toBe(600);
    await broker.stop();
    await expect.poll(() => station.output.stderr).toContain(`Waiting for the broker at ${broker.host}`);
    expect(await station.stop()).toMatchObject({ status: 0, stderr: expect.not.stringContaining('ss-word') });
  });

  it.each([
    [{ servers: ['http://127.0.0.1:1'] }, 'must be a nats or tls URL'],
    [{ servers: ['nats://127.0.0.1:1'], credentialsFile: 'config.yaml' }, 'cannot use the NATS credentials'],
  ])('refuses to start with %j', async (nats, message) => {
    const db = join(scratchFolder(), 'test.db');
    const { status, stderr } = await runCli(['serve', '--port', 0, '--db', db, '--config', writeConfig({ nats })]);
    expect(stderr).toContain(message);
    expect(status).toBeGreaterThan(0);
  });
});
