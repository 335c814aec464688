import type { Table } from '../presentation/tables.ts';

/** Text from a file must not move the cursor or recolour the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '\ufffd');

export function tableText({ title, head, rows, notes }: Table): string {
  const all = head && rows.length > 0 ? [head, ...rows] : rows;
  const width = (column: number) => Math.max(...all.map((row) => row[column]!.length));
  const lines = all.map((row) => row.map((cell, i) => cell.padEnd(width(i))).join('   '));
  return printable([title, ...[...lines, ...notes].map((line) => `  ${line}`.trimEnd())].join('\n'));
}

/** Work that is over sooner than this shows no progress at all. */
const QUIET_MS = 1500;

/** Shows how far long work has come, on standard error: in place on a terminal, and a line now and then in a log. */
export function progressLine() {
  const { isTTY } = process.stderr;
  const clear = '\r\x1b[K';
  let dueAt = performance.now() + QUIET_MS;
  let isShown = false;
  return {
    show(doing: string, share: number): void {
      if (performance.now() < dueAt) return;
      dueAt = performance.now() + (isTTY ? 100 : 5000);
      isShown = true;
      const text = `${doing}… ${Math.floor(100 * share)}%`;
      process.stderr.write(isTTY ? clear + text : `${text}\n`);
    },
    end(): void {
      if (isShown && isTTY) process.stderr.write(clear);
    },
  };
}
