import { map, type OperatorFunction, pipe, scan, throttleTime } from 'rxjs';
import { MAX_LINE_BYTES } from './lines.ts';
import { isNoise, parseLine } from './parse.ts';
import type { SerialSettings } from './settings.ts';

const REPORT_EVERY_MS = 10_000;

/** The start of a line, safe to print on a terminal. */
const excerpt = (line: string): string =>
  line.slice(0, 60).replace(/[^ -~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);

function hint(line: string, { baud, columns }: SerialSettings): string {
  if (isNoise(line)) return `That is not text: is the baud rate really ${baud}?`;
  if (line.length > MAX_LINE_BYTES) return `A line must end within ${MAX_LINE_BYTES} bytes.`;
  if (parseLine(line, columns)) return 'It may be torn, since it came as the port opened or closed, or amid noise.';
  return `Expected a whole line of ${columns ? `"${columns}"` : '"time,volts,gain", "volts,gain", "volts"'} or JSON.`;
}

/** Turns unreadable lines into warnings: one at once, then a running total now and then. */
export function garbageReports(settings: SerialSettings): OperatorFunction<string[], string> {
  return pipe(
    scan(({ total }, lines) => ({ total: total + lines.length, lines }), { total: 0, lines: [] as string[] }),
    throttleTime(REPORT_EVERY_MS, undefined, { leading: true, trailing: true }),
    map(({ total, lines }) => {
      const line = lines.find(isNoise) ?? lines.at(-1)!;
      const count = `${total} garbage line${total === 1 ? '' : 's'}`;
      return `${settings.path}: skipped ${count} so far, such as "${excerpt(line)}". ${hint(line, settings)}`;
    }),
  );
}
