import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openSpool } from '../../../db/spool.ts';
import { createForwarder } from '../../../server/sources/sender/forwarder.ts';
import { createSender } from '../../../server/sources/sender/sender.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ingestServer, memoryLogger, someSamples } from '../ingest-server.ts';

async function forwarding() {
  const [server, logger, spool] = [await ingestServer(), memoryLogger(), openSpool(scratchFolder())];
  const forwarder = createForwarder(spool, createSender({ url: server.url, link: 'gold' }), logger);
  onTestFinished(() => forwarder.stop().then(spool.close));
  return { server, logger, spool, forwarder };
}

describe('the forwarder', () => {
  it('sets a rejected sample aside with its reason, and delivers the rest', async () => {
    const { server, logger, spool, forwarder } = await forwarding();
    const sample = { t: 5, v: 1, gain: 'bogus' };
    forwarder.add(someSamples(3).with(1, sample));
    await expect.poll(spool.count).toBe(0);
    expect(server.samples()).toHaveLength(2);
    const aside = JSON.parse(readFileSync(join(spool.folder, 'rejected.jsonl'), 'utf8'));
    expect(aside).toEqual({ reason: 'unknown gain "bogus"', sample });
    expect(logger.text()).toMatch(/warn: .*unknown gain "bogus".*rejected.jsonl/);
  });

  it('keeps refused samples, says so, and delivers them once the server takes them', async () => {
    const { server, logger, spool, forwarder } = await forwarding();
    server.answer = (frame) => server.store({ ...frame, link: 'other' });
    forwarder.add(someSamples(3));
    await expect.poll(logger.text).toMatch(/error: .*unknown link.*kept in/);
    expect(spool.count()).toBe(3);
    server.answer = server.store;
    await expect.poll(spool.count).toBe(0);
    expect(server.samples()).toEqual(someSamples(3));
  });

  it('sends from memory when the spool cannot be written', async () => {
    const { server, logger, spool, forwarder } = await forwarding();
    spool.close();
    forwarder.add(someSamples(3));
    await expect.poll(server.samples).toEqual(someSamples(3));
    expect(logger.text()).toContain('error: Cannot write to the spool');
  });
});
