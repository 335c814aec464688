import { existsSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Command, InvalidArgumentError, Option } from 'commander';
import { openDatabase } from '../../db/database.ts';
import { loadConfig } from '../config/load.ts';
import {
  EXPORT_FORMATS,
  EXPORT_PARTS,
  type ExportFormat,
  exportFigures,
  exportPage,
  exportText,
} from '../monitor/queries/export.ts';
import { createStore, FOR_EVER, type Store } from '../monitor/store.ts';
import { eventsOf } from '../pipeline/pass.ts';
import { analyseAsOne } from '../pipeline/run.ts';
import { withGainsOf } from '../pipeline/settings.ts';
import { summarise } from '../pipeline/summary.ts';
import { InputError } from '../telemetry/errors.ts';
import { parseTime } from '../telemetry/time.ts';
import { configOption, databaseOption, databasePath, examples, wholeNumber } from './options.ts';
import { progressLine } from './terminal.ts';

interface Flags {
  config?: string;
  db?: string;
  pass: number;
  format: ExportFormat;
  part: (typeof EXPORT_PARTS)[number];
  from?: number;
  to?: number;
}

function time(text: string): number {
  if (Number.isNaN(parseTime(text)))
    throw new InvalidArgumentError('It must be an ISO 8601 time or Unix milliseconds.');
  return parseTime(text);
}

export function exportCommand(): Command {
  return new Command('export')
    .description("Write a pass's samples, events or fits to standard output")
    .requiredOption('--pass <id>', 'the number of the pass', wholeNumber)
    .addOption(new Option('--format <name>', 'the kind of file').choices(EXPORT_FORMATS).default('csv'))
    .addOption(new Option('--part <name>', 'what to write').choices(EXPORT_PARTS).default('samples'))
    .option('--from <time>', 'leave out what lies before this', time)
    .option('--to <time>', 'leave out what lies after this', time)
    .addOption(databaseOption())
    .addOption(configOption())
    .addHelpText('after', examples('export --pass 12 > pass-12.csv', 'export --pass 12 --part events --format jsonl'))
    .action(async (flags: Flags) => {
      const database = databasePath(loadConfig(flags.config), flags.db);
      if (!existsSync(database)) throw new InputError(`there is no database at ${database}`);
      const store = createStore(openDatabase(database));
      try {
        await exportPass(store, flags);
      } finally {
        store.db.close();
      }
    });
}

async function exportPass(store: Store, flags: Flags): Promise<void> {
  const { format, part } = flags;
  const head = store.passes.find(flags.pass);
  if (!head) throw new InputError(`there is no pass ${flags.pass}`);
  const link = store.links.find(head.link)!;
  const settings = withGainsOf(link.settings, store.passes.document(head.id, 'settings')!);
  const end = head.open ? store.samples.newestTime(link.id)! : head.end;
  const [from, to] = [Math.max(head.start, flags.from ?? 0), Math.min(end, flags.to ?? FOR_EVER)];
  const analysed = (start: number, until: number) => {
    const pass = head.samplesRemoved ? null : analyseAsOne(store.samples.read(link.id, start, until), settings);
    if (!pass) throw new InputError(`pass ${head.id} has no samples in that span`);
    return pass;
  };
  if (from > to) throw new InputError(`pass ${head.id} has no samples in that span`);

  if (part !== 'samples') {
    const stored = from === head.start && to === end ? store.passes.document(head.id, 'summary') : null;
    const summary = stored
      ? { ...stored, events: store.passes.document(head.id, 'events')! }
      : summarise(analysed(from, to));
    return void process.stdout.write(exportFigures(summary, part, format));
  }
  if (head.samplesRemoved)
    throw new InputError(`the samples of pass ${head.id} have been removed; its events and fits are left`);
  const openEvents = head.open ? eventsOf(analysed(head.start, end)) : [];
  const request = {
    link: { ...link, openEvents },
    from,
    to,
    format,
    hasQuadrants: store.samples.hasQuadrants(link.id, from, to),
  };
  const progress = progressLine();
  const pages = exportText(request, async (page) => {
    if (!process.stdout.isTTY) progress.show('Writing', (page.from - from) / (to - from + 1));
    return exportPage(store, page);
  });
  await pipeline(pages, process.stdout, { end: false });
  progress.end();
}
