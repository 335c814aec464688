import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startCli, startProgram } from '../support/cli.ts';
import { systemProgram } from '../support/programs.ts';
import { serialDevice, socat } from '../support/pty.ts';
import { scratchFolder } from '../support/scratch.ts';
import { goldLink, startServer } from '../support/server.ts';
import { signal } from '../support/signals.ts';
import { countOn, natsServer, samplesOn, sourceOn, startBroker, startCentre } from './broker.ts';

const python = systemProgram('python3');
const samples = signal({ seconds: 300 });
const linesOf = (some) => some.map(({ t, v, gain }) => `${t},${v},${gain}\r\n`).join('');

async function startBridge(device, to, env = {}) {
  const spool = scratchFolder();
  const bridge = startCli(['bridge', '--serial', device.path, '--link', 'gold', '--to', to, '--spool', spool], { env });
  await expect.poll(() => bridge.output.stderr).toContain(device.path);
  return bridge;
}

describe.skipIf(!socat)('a serial device', () => {
  it('reaches the server through the bridge, across a server that is killed', async () => {
    const [device, first] = await Promise.all([serialDevice(), startServer()]);
    await startBridge(device, first.url);
    device.write(linesOf(samples.slice(0, 100)));
    await expect.poll(() => countOn(first, 'gold')).toBe(100);
    await first.stop('SIGKILL');
    device.write(linesOf(samples.slice(100)));
    const second = await first.again();
    await expect.poll(() => samplesOn(second, 'gold')).toMatchObject(samples);
  });

  it('is read by the server whose configuration names it, and again after it was unplugged', async () => {
    const device = await serialDevice();
    const server = await startServer({ config: { links: { gold: { ...goldLink(), serial: { path: device.path } } } } });
    await expect.poll(() => sourceOn(server, 'gold')).toBe('connected');
    device.write(linesOf(samples.slice(0, 100)));
    await expect.poll(() => countOn(server, 'gold')).toBe(100);
    await device.unplug();
    await expect.poll(() => sourceOn(server, 'gold')).toBe('disconnected');
    await device.plug();
    await expect.poll(() => sourceOn(server, 'gold')).toBe('connected');
    device.write(linesOf(samples.slice(100)));
    await expect.poll(() => samplesOn(server, 'gold')).toMatchObject(samples);
    expect((await server.stop()).status).toBe(0);
  });

  it.skipIf(!natsServer)('reaches a centre through the bridge and a broker that is killed', async () => {
    const token = 'a-token-for-this-test';
    const [device, broker] = await Promise.all([serialDevice(), startBroker({ args: ['--auth', token] })]);
    const [centre, bridge] = await Promise.all([
      startCentre(`nats://${token}@${broker.host}`, ['gold']),
      startBridge(device, broker.url, { BEACONWATCH_TOKEN: token }),
    ]);
    device.write(linesOf(samples.slice(0, 100)));
    await expect.poll(() => countOn(centre, 'gold')).toBe(100);
    await broker.stop('SIGKILL');
    device.write(linesOf(samples.slice(100)));
    await expect.poll(() => bridge.output.stderr).toContain('Waiting for the broker');
    await broker.again();
    await expect.poll(() => samplesOn(centre, 'gold')).toMatchObject(samples);
    expect(await bridge.stop()).toMatchObject({ status: 0, stderr: expect.stringContaining('0 samples left') });
  });
});

it.skipIf(!python)('takes a sample from the manual’s Python example, which gives up on a wrong token', async () => {
  const script = join(scratchFolder(), 'send.py');
  writeFileSync(script, /```python\n(.*?)```/s.exec(readFileSync('docs/connecting.md', 'utf8'))[1]);
  const token = 'a-long-token-that-only-this-test-knows';
  const tokens = [
    { name: 'script', role: 'sender', links: ['gold'], token },
    { name: 'test', role: 'viewer', token: `${token}-too` },
  ];
  const server = await startServer({ config: { tokens } });
  const run = (BEACONWATCH_TOKEN) =>
    startProgram(python, [script], { env: { BEACONWATCH_URL: new URL(server.url).origin, BEACONWATCH_TOKEN } }).exited;

  expect(await run(token)).toMatchObject({ status: 0, stdout: 'stored: 1 rejected: []\n' });
  expect(await run('wrong')).toMatchObject({ status: 1, stderr: expect.stringContaining('401') });
  const stored = await server.get('links/gold/samples', { headers: { authorization: `Bearer ${token}-too` } });
  expect(stored.samples).toMatchObject([{ v: 1.21, gain: 'low' }]);
});
