import { describe, expect, it, onTestFinished } from 'vitest';
import { readSerial } from '../../../server/sources/serial/reader.ts';
import { serialDevice, socat } from '../../support/pty.ts';
import { linesOf, memoryLogger, someSamples, T0 } from '../ingest-server.ts';

function watch({ path }) {
  const [events, logger] = [[], memoryLogger()];
  const subscription = readSerial({ path, baud: 9600 }, logger).subscribe((event) => events.push(event));
  onTestFinished(() => subscription.unsubscribe());
  const statuses = () => events.map(({ type }) => type).filter((type) => type.endsWith('connected'));
  return {
    events,
    logger,
    statuses,
    stop: () => subscription.unsubscribe(),
    samples: () => events.flatMap((event) => event.samples ?? []),
    until: (status) => expect.poll(() => statuses().at(-1)).toBe(status),
  };
}

describe.skipIf(!socat)('reading a serial port', () => {
  it('gives a lone first line with no time, stamped when it came', async () => {
    const device = await serialDevice();
    const reader = watch(device);
    await reader.until('connected');
    const before = Date.now();
    device.write('1.21,low\r\n');
    await expect.poll(reader.samples).toMatchObject([{ v: 1.21, gain: 'low' }]);
    expect(reader.samples()[0].t).toBeGreaterThanOrEqual(before);
    expect(reader.samples()[0].t).toBeLessThan(Date.now());
  });

  it('waits for an absent device, and joins no line across an unplugging', async () => {
    const device = await serialDevice();
    await device.unplug();
    const reader = watch(device);
    await reader.until('disconnected');
    await device.plug();
    await reader.until('connected');
    device.write(`${T0},1,low\n${T0 + 1},2`);
    await expect.poll(reader.samples).toHaveLength(1);
    await device.unplug();
    await reader.until('disconnected');
    await device.plug();
    await reader.until('connected');
    device.write(`5,low\n${T0 + 2},3,low\n`);
    await expect.poll(() => reader.samples().map(({ v }) => v)).toEqual([1, 3]);
    expect(reader.events.filter(({ type }) => type === 'garbage')).toEqual(
      Array(2).fill({ type: 'garbage', count: 1 }),
    );
  });

  it('notices each unplugging in a flood, and has misread nothing', async () => {
    const device = await serialDevice();
    const reader = watch(device);
    const flood = linesOf(someSamples(200_000));
    for (let round = 0; round < 4; round++) {
      await reader.until('connected');
      const before = reader.samples().length;
      device.write(flood);
      await expect.poll(() => reader.samples().length).toBeGreaterThan(before);
      await device.unplug();
      await reader.until('disconnected');
      await device.plug();
    }
    expect(reader.samples().filter(({ t, v, gain }) => v !== (t - T0) / 8 || gain !== 'low')).toEqual([]);
  });

  it('counts garbage, and asks about the baud rate when it is not text', async () => {
    const device = await serialDevice();
    const reader = watch(device);
    await reader.until('connected');
    device.write(Buffer.from('\xf8\x1b[2J\x80\nhello\n', 'latin1'));
    await expect.poll(() => reader.events).toContainEqual({ type: 'garbage', count: 2 });
    expect(reader.logger.text()).toMatch(/2 garbage lines.*"\\xf8\\x1b\[2J\\x80".*baud rate really 9600/);
  });

  it('says when another reader has the port, and takes over when it lets go', async () => {
    const device = await serialDevice();
    const first = watch(device);
    await first.until('connected');
    const second = watch(device);
    await expect.poll(second.logger.text).toContain('another program has the port open');
    first.stop();
    await expect.poll(second.statuses).toEqual(['disconnected', 'connected']);
  });
});
