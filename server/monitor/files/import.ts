import type { LinkSettings } from '../../pipeline/settings.ts';
import { withGainsOf } from '../../pipeline/settings.ts';
import { count } from '../../presentation/format.ts';
import { AmbiguityError, describeReading, type Log, openLog, type ReadOptions } from '../../sources/logs/log.ts';
import type { SampleBatch } from '../../telemetry/batch.ts';
import { InputError } from '../../telemetry/errors.ts';
import { timeFault } from '../../telemetry/time.ts';
import type { Store } from '../store.ts';
import { type CalibrationOptions, inOwnUnit, interpret } from './interpretation.ts';
import { gainTagsOf, stageLog } from './stage.ts';

export interface ImportRequest {
  path: string;
  link: string;
  /** Null to make a new link that keeps the readings in the file's own unit. */
  settings: LinkSettings | null;
  options: ReadOptions & CalibrationOptions;
  now: number;
}

export interface Imported {
  link: string;
  /** The times of the file's first and last sample. */
  from: number;
  to: number;
  stored: number;
  /** Samples that the link had already, and those whose time holds another reading, which stays. */
  duplicates: number;
  conflicts: number;
  /** How the file was read, in words. */
  reading: string[];
  warnings: string[];
}

/** Stores a whole file or none of it, and leaves its analysis on the backlog. */
export async function importLog(
  store: Store,
  request: ImportRequest,
  onProgress: (share: number) => void,
): Promise<Imported> {
  const gains = request.settings ? gainTagsOf(request.settings) : undefined;
  const log = await openLog(request.path, { ...request.options, gains }, onProgress);
  const stage = store.staging.begin();
  try {
    if (log.format.timeBase === 'elapsed') throw new AmbiguityError('the file has no dates', 'start');
    return await stageAndHandOver(store, stage, log, request);
  } finally {
    await log.close();
    store.staging.discard(stage);
  }
}

async function stageAndHandOver(store: Store, stage: number, log: Log, request: ImportRequest): Promise<Imported> {
  const own = request.settings ?? inOwnUnit(log.format.unit);
  const existing = store.links.find(request.link);
  const seen = { from: Number.POSITIVE_INFINITY, to: 0, duplicates: 0, conflicts: 0 };

  /** Leaves out what the link has already, so that the hand-over has little to merge. */
  function screen(batch: SampleBatch): SampleBatch {
    for (const t of batch.t) {
      if (t < seen.from) seen.from = t;
      if (t > seen.to) seen.to = t;
    }
    const fault = timeFault(seen.from, request.now) ?? timeFault(seen.to, request.now);
    if (fault) throw new InputError(`${fault}; see --time-unit, --timezone and --start`);
    if (!existing) return batch;
    const { stored, duplicates, conflicts } = store.writer.compare(existing.id, batch);
    seen.duplicates += duplicates;
    seen.conflicts += conflicts.length;
    return stored;
  }

  const staged = await stageLog(store, stage, log, interpret(log.format, own, request.options), screen);
  const { from, to, duplicates, conflicts } = seen;
  if (staged.stored > 0) {
    store.write(() => {
      const { id } = store.links.save(request.link, existing ? withGainsOf(existing.settings, own) : own);
      store.staging.handOver(stage, id);
      store.backlog.add('analysis', id, from, to, staged.settings);
      store.backlog.add('relay', id, from, to);
    });
  }
  const taken = conflicts
    ? [`${count(conflicts)} samples were left out, since the link has other readings at their times.`]
    : [];
  const reading = describeReading(log.format, log.report());
  return {
    link: request.link,
    from,
    to,
    stored: staged.stored,
    duplicates,
    conflicts,
    reading,
    warnings: [...staged.warnings, ...taken],
  };
}
