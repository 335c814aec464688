import { expect, test } from 'vitest';
import { read, T0 } from './reading.ts';

test.each([
  'Fri Nov 17 04:00:0# 1995',
  'Fri Nov 17 04:00:0# UTC 1995',
  '1995-11-17 05:00:0# +0100 CET',
  '17/Nov/1995:04:00:0# +0000',
  '1995-11-17_04-00-0#',
  '17.11.1995 04.00.0#',
  '19951117 04:00:0#',
  '1995111704000#000',
  '1995 321 04:00:0#',
  '1995/11/17 4:0:#',
  '11/17/1995 4:00:0#\u202fAM',
  '17/11/1995 4:00:0# a. m.',
])('times are read in the form %s', async (form) => {
  const { t, v } = await read(['time,volts', `${form.replace('#', '0')},1.5`, `${form.replace('#', '1')},2.5`]);
  expect({ t, v }).toEqual({ t: [T0, T0 + 1000], v: [1.5, 2.5] });
});

test('no reading is cut out of a time that is not understood', async () => {
  const lines = ['time,volts', 'Fr 17 Okt 04:00:00 1995,1.5', 'Fr 17 Okt 04:00:01 1995,2.5'];
  await expect(read(lines)).rejects.toThrow('--rate');
  expect((await read(lines, { rateHz: 1 })).v).toEqual([1.5, 2.5]);
});

test('milliseconds after a comma are not taken for the readings of a comma-separated file', async () => {
  const lines = ['time,volts', '1995-11-17 04:00:00,100,1.5', '1995-11-17 04:00:00,600,2.5'];
  await expect(read(lines)).rejects.toThrow('more cells than there are titles');
});
