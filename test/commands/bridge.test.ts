import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ingestServer, linesOf, someSamples } from '../sources/ingest-server.ts';
import { runCli, startCli } from '../support/cli.ts';
import { serialDevice, socat } from '../support/pty.ts';
import { scratchFolder } from '../support/scratch.ts';

async function station() {
  const [server, device, spool] = [await ingestServer(), await serialDevice(), scratchFolder()];
  const args = ['bridge', '--serial', device.path, '--link', 'gold', '--to', server.url, '--spool', spool];
  async function bridge(...more) {
    const running = startCli([...args, ...more]);
    await expect.poll(() => running.output.stderr).toContain('Reading');
    return running;
  }
  /** Lines are read in order, so a warning about the last one shows that the others have been spooled. */
  async function feed(running, samples) {
    device.write(`${linesOf(samples)}that is all\n`);
    await expect.poll(() => running.output.stderr).toContain('that is all');
  }
  return { server, device, args, bridge, feed };
}

describe.skipIf(!socat)('beaconwatch bridge', () => {
  it('forwards configured columns with a token, and ends cleanly on SIGTERM', async () => {
    const { server, device, bridge } = await station();
    const tokenFile = join(scratchFolder(), 'token');
    writeFileSync(tokenFile, 's3cret\n');
    const running = await bridge('--columns', 'skip,volts', '--gain', 'high', '--token-file', tokenFile);
    device.write('100,1.5\n200,2.5\n');
    await expect.poll(server.samples).toMatchObject([1.5, 2.5].map((v) => ({ v, gain: 'high' })));
    expect(await running.stop('SIGTERM')).toMatchObject({ status: 0 });
    expect(running.output.stderr).toContain('0 samples left');
    expect(running.output.stderr).not.toContain('s3cret');
    expect(server.handshakes[0].headers.authorization).toBe('Bearer s3cret');
  });

  it('loses nothing to a server that is down, a kill -9, a SIGTERM and an ack that never came', async () => {
    const { server, bridge, feed } = await station();
    await server.stop();
    const killed = await bridge();
    await feed(killed, someSamples(20_000));
    await killed.stop('SIGKILL');

    server.answer = () => {};
    await server.start();
    const stopped = await bridge();
    await feed(stopped, someSamples(100, 20_000));
    await expect.poll(() => server.frames.length).toBeGreaterThan(0);
    expect(await stopped.stop('SIGTERM')).toMatchObject({ status: 0 });

    server.answer = server.store;
    await bridge();
    await expect.poll(() => server.samples().length).toBe(20_100);
    expect(server.samples()).toEqual(someSamples(20_100));
  });

  it('will not share its spool with a second bridge', async () => {
    const { args, bridge } = await station();
    await bridge();
    expect(await runCli(args)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('another bridge is using it'),
    });
  });

  it('keeps the samples of a mistyped link, and sends them to another only when told', async () => {
    const { server, args, bridge, feed } = await station();
    const mistyped = await bridge('--link', 'glod');
    await feed(mistyped, someSamples(3));
    await expect.poll(() => mistyped.output.stderr).toContain('unknown link');
    await mistyped.stop('SIGTERM');
    expect(await runCli(args)).toMatchObject({ status: 1, stderr: expect.stringContaining('3 samples of link glod') });
    await bridge('--relink');
    await expect.poll(server.samples).toEqual(someSamples(3));
  });

  it.each([
    ['--to', 'nowhere', 'must be an http'],
    ['--link', '../up', 'a link name'],
    ['--columns', 'time,gain', 'needs "volts"'],
    ['--baud', '0', '--baud'],
  ])('takes %s %s for wrong usage', async (flag, value, message) => {
    const { args } = await station();
    expect(await runCli([...args, flag, value])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});
