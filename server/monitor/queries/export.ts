import type { Summary } from '../../pipeline/summary.ts';
import { describeEvent } from '../../presentation/events.ts';
import { formatIso } from '../../telemetry/time.ts';
import type { Store } from '../store.ts';
import type { Subject } from './annotator.ts';
import { type SampleRow, samplePage } from './samples.ts';

export const EXPORT_FORMATS = ['csv', 'jsonl'] as const;
export const EXPORT_PARTS = ['samples', 'events', 'fits'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export interface ExportRequest {
  link: Subject;
  from: number;
  to: number;
  format: ExportFormat;
  hasQuadrants: boolean;
}

const PAGE_SAMPLES = 20_000;

/** Text that a spreadsheet would run as a formula is marked as text with an apostrophe. */
function csvCell(value: unknown): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

const csvLine = (cells: unknown[]) => `${cells.map(csvCell).join(',')}\n`;

export function exportHeader({ link, format, hasQuadrants }: ExportRequest): string {
  if (format === 'jsonl') return '';
  const { rawUnit } = link.settings;
  const reading = rawUnit === 'V' ? 'volts' : rawUnit ? `reading (${rawUnit})` : 'reading';
  return csvLine([
    'time',
    reading,
    'gain',
    'power_nw',
    'flags',
    'source',
    ...(hasQuadrants ? ['q1', 'q2', 'q3', 'q4'] : []),
  ]);
}

/** The next stretch of an export, and where the one after it begins. */
export function exportPage(
  store: Store,
  { link, from, to, format, hasQuadrants }: ExportRequest,
): { text: string; next: number | null } {
  const { samples, next } = samplePage(store, link, from, to, PAGE_SAMPLES);
  const { rawUnit } = link.settings;
  const unit = rawUnit === 'V' || rawUnit === '' ? undefined : rawUnit;
  const asJson = ({ t, v, gain, powerNw, flags, q, simulated }: SampleRow) =>
    `${JSON.stringify({ t, v: v ?? 'over', gain, powerNw, flags, q, simulated, unit })}\n`;
  const asCsv = ({ t, v, gain, powerNw, flags, q, simulated }: SampleRow) =>
    `${formatIso(t)},${v ?? 'over'},${csvCell(gain)},${powerNw ?? ''},${flags.join(' ')},${simulated ? 'simulated' : 'measured'}${hasQuadrants ? `,${q ?? ',,,'}` : ''}\n`;
  return { text: samples.map(format === 'csv' ? asCsv : asJson).join(''), next };
}

/** A whole export, a page at a time. `page` is `exportPage`, here or on a worker. */
export async function* exportText(
  request: ExportRequest,
  page: (request: ExportRequest) => Promise<ReturnType<typeof exportPage>>,
) {
  yield exportHeader(request);
  for (let from: number | null = request.from; from !== null; ) {
    const { text, next }: ReturnType<typeof exportPage> = await page({ ...request, from });
    yield text;
    from = next;
  }
}

/** The events or the fits of a summary, a row each. */
export function exportFigures(summary: Summary, part: 'events' | 'fits', format: ExportFormat): string {
  const { fit, driftFreeFit, histogramFit, unit, events, end, simulated } = summary;
  const fits = Object.entries({ censored: fit, driftFree: driftFreeFit, histogram: histogramFit });
  const rows: Record<string, unknown>[] =
    part === 'events'
      ? events.map((event) => ({ ...event, description: describeEvent(event, end), simulated }))
      : fits.flatMap(([method, one]) => (one ? [{ method, unit, ...one, simulated }] : []));
  if (format === 'jsonl') return rows.map((row) => `${JSON.stringify(row)}\n`).join('');

  const flat = rows.map((row) => Object.fromEntries(Object.entries(row).flatMap(flatten)));
  const always = part === 'events' ? ['kind', 'start', 'raisedAt', 'end'] : ['method'];
  const columns = [...new Set([...always, ...flat.flatMap(Object.keys)])];
  return [columns, ...flat.map((row) => columns.map((column) => row[column]))].map(csvLine).join('');
}

function flatten([key, value]: [string, unknown]): [string, unknown][] {
  if (Array.isArray(value))
    return [
      [`${key}Low`, value[0]],
      [`${key}High`, value[1]],
    ];
  const isTime = ['start', 'raisedAt', 'end'].includes(key) && typeof value === 'number';
  return [[key, isTime ? formatIso(value) : value]];
}
