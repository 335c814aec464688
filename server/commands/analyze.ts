import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { Command } from 'commander';
import { scratchDatabase } from '../../db/database.ts';
import { loadConfig } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { type CalibrationOptions, inOwnUnit, interpret } from '../monitor/files/interpretation.ts';
import { gainTagsOf, stageLog } from '../monitor/files/stage.ts';
import { history } from '../monitor/queries/history.ts';
import { createStore, FOR_EVER } from '../monitor/store.ts';
import { analyseAsOne } from '../pipeline/run.ts';
import { type Summary, summarise } from '../pipeline/summary.ts';
import { theoryFor } from '../pipeline/theory.ts';
import * as tables from '../presentation/tables.ts';
import { REPORT_POINTS, reportOf } from '../report/report.ts';
import { describeReading, openLog } from '../sources/logs/log.ts';
import type { SampleBatch } from '../telemetry/batch.ts';
import { UsageError } from '../telemetry/errors.ts';
import { addCalibrationOptions, chooseLink, configOption, examples } from './options.ts';
import { addReadingOptions, readOptionsOf } from './reading-options.ts';
import { progressLine, tableText } from './terminal.ts';

interface Flags extends CalibrationOptions {
  config?: string;
  link?: string;
  json?: boolean;
  report?: string;
}

const MAX_EVENTS_SHOWN = 50;

export function analyzeCommand(): Command {
  const command = new Command('analyze')
    .description('Analyse a file of readings as one pass, and print its summary')
    .argument('<file>', 'a CSV, instrument log, JSON Lines or xlsx file, gzipped or not; - for standard input')
    .option('--link <name>', "calibrate with this link's detector")
    .option('--json', 'print the summary as JSON')
    .option('--report <file.html>', 'also write a report that can be printed');
  return addReadingOptions(addCalibrationOptions(command))
    .addOption(configOption())
    .addHelpText('after', examples('analyze pass.csv --link gold', 'analyze scope.csv --column CH1 --report pass.html'))
    .action(analyze);
}

async function analyze(file: string, flags: Flags): Promise<void> {
  const progress = progressLine();
  const store = createStore(scratchDatabase());
  try {
    const { log, link, notes } = await openFor(loadConfig(flags.config), file, flags, progress.show);
    // The file goes through a store of its own, which puts rows in order and drops repeats as the server would.
    const stage = store.staging.begin();
    const staged = await stageLog(
      store,
      stage,
      log,
      interpret(log.format, link?.settings ?? inOwnUnit(log.format.unit), flags),
    );
    const batches = counting(store.samples.read(stage, -FOR_EVER, FOR_EVER), (n) =>
      progress.show('Analysing', n / staged.stored),
    );
    const summary = summarise(analyseAsOne(batches, staged.settings)!);
    const theory = theoryFor(summary, staged.settings, []);
    const report = log.report();
    const skipped = report.rowsSkipped
      ? [`Rows skipped: ${report.rowsSkipped}; line ${report.skipped[0]!.line}: ${report.skipped[0]!.reason}.`]
      : [];
    const warnings = [...notes, ...staged.warnings, ...summary.warnings];
    const howRead = describeReading(log.format, report);
    progress.end();

    if (flags.json) {
      const reading = {
        ...log.format,
        rowsRead: report.rowsRead,
        rowsSkipped: report.rowsSkipped,
        skipped: report.skipped,
      };
      const all = [...skipped, ...report.warnings, ...warnings];
      console.log(JSON.stringify({ link: link?.name ?? null, ...summary, theory, reading, warnings: all }, null, 2));
    } else {
      console.log(summaryText({ ...summary, warnings }, theory, howRead));
    }
    if (flags.report === undefined) return;
    const { settings } = staged;
    const { buckets } = history(
      store,
      { id: stage, settings, openEvents: [] },
      summary.start,
      summary.end,
      REPORT_POINTS,
    );
    const name = file === '-' ? 'Standard input' : basename(file);
    writeFileSync(
      flags.report,
      reportOf({ ...summary, warnings, name, settings, theory, buckets, notes: [], seeing: [], howRead }),
    );
  } finally {
    progress.end();
    store.db.close();
  }
}

/** Opens the file, and settles which link's detector applies, if any. */
async function openFor(config: Config, file: string, flags: Flags, show: (doing: string, share: number) => void) {
  const isKnown = flags.link !== undefined || config.links.size === 1;
  const candidate = isKnown ? chooseLink(config, flags.link) : undefined;
  const options = { ...readOptionsOf(flags), gains: candidate && gainTagsOf(candidate.settings) };
  const log = await openLog(file, options, (share) => show('Reading', share));
  if (flags.link !== undefined) return { log, link: candidate, notes: [] };
  if (log.format.gainColumn === null && flags.gain === undefined) return { log, link: undefined, notes: [] };
  if (!candidate) {
    await log.close();
    throw new UsageError(
      `the file has gain tags, so choose its link with --link: ${[...config.links.keys()].join(', ')}`,
    );
  }
  return {
    log,
    link: candidate,
    notes: [`The gain tags were calibrated as the link "${candidate.name}", the only one configured.`],
  };
}

function* counting(batches: Iterable<SampleBatch>, onCount: (samples: number) => void): Generator<SampleBatch> {
  let samples = 0;
  for (const batch of batches) {
    yield batch;
    samples += batch.t.length;
    onCount(samples);
  }
}

function summaryText(summary: Summary, theory: ReturnType<typeof theoryFor>, howRead: string[]): string {
  return [
    tables.listOf('How the file was read', howRead),
    tables.overviewTable(summary),
    summary.fit && tables.fitTable(summary),
    tables.fadesTable(summary),
    tables.timeTable(summary),
    tables.modelsTable(summary),
    tables.theoryTable(theory),
    tables.eventsTable(summary.events, summary.end, MAX_EVENTS_SHOWN),
    tables.listOf('Warnings', summary.warnings),
  ]
    .flatMap((table) => (table ? [tableText(table)] : []))
    .join('\n\n');
}
