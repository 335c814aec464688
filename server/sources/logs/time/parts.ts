import type { Column } from '../columns.ts';
import { most } from '../table/row.ts';
import { isTimeName, stemOf } from '../titles.ts';
import { splitStamp } from './stamps.ts';

const CALENDAR_NAMES = [
  /^(?:year|yr|yyyy)$/,
  /^(?:month|mon?)$/,
  /^(?:day|dd)$/,
  /^(?:hours?|hr|hh)$/,
  /^min(?:utes?)?$/,
];
const SECOND_NAME = /^(?:sec(?:onds?)?|ss)$/;
const COMPACT_DATE = /^((?:19|20)\d\d)(0\d|1[0-2])([0-3]\d)$/;
const COMPACT_CLOCK = /^([0-2]?\d)([0-5]\d)([0-5]\d(?:\.\d+)?)$/;

const mostly = ({ cells }: Column, passes: (cell: string) => unknown) => most(cells.slice(0, 100), passes);

/** Whether a column holds this part of a time and not the other, be it as `04:00:00` or as `040000`. */
export function holdsOnly(column: Column, part: 'date' | 'clock'): boolean {
  if (column.kind === 'number') {
    const compact = part === 'date' ? COMPACT_DATE : COMPACT_CLOCK;
    return (
      isTimeName(column.name) &&
      column.unit !== 's' &&
      column.unit !== 'ms' &&
      mostly(column, (cell) => compact.test(cell))
    );
  }
  const holds = (wanted: typeof part) => mostly(column, (cell) => splitStamp(cell)?.[wanted]);
  return column.kind === 'time' && holds(part) && !holds(part === 'date' ? 'clock' : 'date');
}

/** The columns year, month, day, hour, minute and, if there is one, second; or none. */
export function calendarColumns(columns: Column[]): Column[] {
  const find = (pattern: RegExp) => columns.find(({ name }) => pattern.test(stemOf(name))) ?? [];
  const found = CALENDAR_NAMES.flatMap(find);
  return found.length === CALENDAR_NAMES.length ? found.concat(find(SECOND_NAME)) : [];
}

/** All the columns of the time that `column` is a part of, the largest part first. */
export function partsWith(column: Column, columns: Column[]): Column[] {
  const calendar = calendarColumns(columns);
  if (calendar.includes(column)) return calendar;
  const [date, clock] = (['date', 'clock'] as const).map((part) =>
    [column, ...columns].find((c) => holdsOnly(c, part)),
  );
  const parts = date && clock && [date, clock].includes(column) ? [date, clock] : [column];
  const next = columns[parts.at(-1)!.index + 1];
  return next && mostly(next, (cell) => /^[AP]M$/i.test(cell)) ? [...parts, next] : parts;
}

const twoDigits = (cell: string) => cell.replace(/^\d(?!\d)/, '0$&');

/** Gives the time of a row as one piece of text, empty if a part is missing. */
export function timeTextOf(columns: Column[]): (cells: string[]) => string {
  const { index } = columns[0]!;
  if (columns.length === 1) return (cells) => cells[index] ?? '';
  const isCompact = columns.some(({ kind }) => kind === 'number');
  return (cells) => {
    const parts = columns.map((column) => cells[column.index] ?? '');
    if (parts.includes('')) return '';
    if (parts.length >= CALENDAR_NAMES.length)
      return `${parts.slice(0, 3).join('-')} ${parts.slice(3).map(twoDigits).join(':')}`;
    if (!isCompact) return parts.join(' ');
    const [date, clock, ...half] = parts as [string, string];
    return [date.replace(COMPACT_DATE, '$1-$2-$3'), clock.replace(COMPACT_CLOCK, '$1:$2:$3'), ...half].join(' ');
  };
}
