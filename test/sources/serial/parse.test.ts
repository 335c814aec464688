import { describe, expect, it } from 'vitest';
import { parseLine } from '../../../server/sources/serial/parse.ts';
import { serialSchema } from '../../../server/sources/serial/settings.ts';

describe('a serial line', () => {
  it.each([
    ['816580800000,1.21,low', { t: 816580800000, v: 1.21, gain: 'low' }],
    ['1995-11-17T04:00:00.5Z, -1.2e-3 ,2', { t: '1995-11-17T04:00:00.5Z', v: -0.0012, gain: '2' }],
    ['816580800000,1.21', { t: 816580800000, v: 1.21 }],
    ['816580800000,1.21,', { t: 816580800000, v: 1.21 }],
    ['1.21,2', { v: 1.21, gain: '2' }],
    ['2e9,nW', { v: 2e9, gain: 'nW' }],
    ['.5', { v: 0.5 }],
    ['OVER,high', { v: 'over', gain: 'high' }],
    ['{"t":816580800000,"v":1,"extra":0}', { t: 816580800000, v: 1 }],
    ['{"q":[1,2,3,4]}', { q: [1, 2, 3, 4] }],
  ])('%s is read', (line, reading) => {
    expect(parseLine(line)).toEqual(reading);
  });

  it.each([
    ...['time,volts,gain', ',low', '1.2.3', '1.2 V', '0x10', 'nan', 'Infinity', '1e999', '1;2', '1,2,3,4', '1.2,lo"w'],
    ...['816580800000', '816580800000,,low', '1.2\xff', '{"v":', '{"v":"1"}', '{"gain":"low"}', '{"q":[1]}'],
  ])('%j is garbage', (line) => {
    expect(parseLine(line)).toBeUndefined();
  });

  it('follows configured columns, and only those', () => {
    const columns = ['skip', 'gain', 'q4', 'q3', 'q2', 'q1'];
    expect(parseLine('x,low,4,3,2,1', columns)).toEqual({ gain: 'low', q: [1, 2, 3, 4] });
    expect(parseLine('1.21,low', columns)).toBeUndefined();
  });
});

describe('the serial settings', () => {
  it('default to 115200 baud and take a numbered gain', () => {
    expect(serialSchema.parse({ path: 'p', gain: 2 })).toEqual({ path: 'p', baud: 115200, gain: '2' });
  });

  it.each([
    [['time', 'gain'], 'needs "volts"'],
    [['volts', 'volts'], 'twice'],
    [['volts', 'q1'], 'all of q1'],
  ])('refuse the columns %j', (columns, message) => {
    expect(serialSchema.safeParse({ path: 'p', columns }).error.issues[0].message).toContain(message);
  });
});
