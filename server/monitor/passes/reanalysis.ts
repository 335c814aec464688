import { pipe, tap } from 'rxjs';
import type { Stretch } from '../../../db/backlog.ts';
import type { StoredLink } from '../../../db/links.ts';
import { justAfter } from '../../../db/samples/reader.ts';
import type { Pass } from '../../pipeline/pass.ts';
import { PASS_GAP_MS, type Progress, trackPasses } from '../../pipeline/passes.ts';
import { feed } from '../../pipeline/run.ts';
import { type LinkSettings, withGainsOf } from '../../pipeline/settings.ts';
import { FOR_EVER, type Store } from '../store.ts';
import { closedRecord, openRecord, type PassRecord, savePass } from './records.ts';

type Span = Omit<Stretch<LinkSettings>, 'id'>;

export interface Reanalysis {
  records: PassRecord[];
  /** Everything before this time has been dealt with. */
  next: number;
  /** Where the analysis stands, if it ran on to the link's newest sample. */
  progress: Progress | null;
  /** When that sample arrived; 0 if it was imported. */
  arrivedAt: number;
}

/** A year of imported passes is stored a few at a time, so that no transaction is long. */
const MAX_PASSES = 25;
const MAX_STRETCHES = 10_000;

/** Stretches of the backlog that one re-analysis can deal with, since they lie in or near the same passes. */
export function nextStretches(store: Store, linkId: number): Stretch<LinkSettings>[] {
  const all = store.backlog.list('analysis', linkId, MAX_STRETCHES).sort((a, b) => a.from - b.from);
  let reach = all[0]?.from ?? 0;
  return all.filter(({ from, to }) => {
    if (from > reach + PASS_GAP_MS) return false;
    reach = Math.max(reach, to);
    const around = store.passes.overlapping(linkId, reach, reach + PASS_GAP_MS).at(-1);
    if (around) reach = Math.max(reach, around.open ? FOR_EVER : around.end);
    return true;
  });
}

/** Cuts and analyses afresh every pass that the samples within `spans`, earliest first, could have changed. */
export function reanalyse(
  store: Store,
  link: StoredLink<LinkSettings>,
  spans: Span[],
  onTime?: (t: number) => void,
): Reanalysis {
  const last = spans.reduce((latest, { to }) => Math.max(latest, to), 0);
  const before = store.passes.overlapping(link.id, spans[0]!.from - PASS_GAP_MS, spans[0]!.from)[0];
  const stored = store.passes.overlapping(link.id, spans[0]!.from - PASS_GAP_MS, FOR_EVER);
  const from = Math.min(spans[0]!.from, before?.start ?? FOR_EVER);
  const progress: Progress = { pass: null, through: from };
  const records: PassRecord[] = [];
  const close = (pass: Pass) => records.push(closedRecord(store, link.id, pass));
  let arrivedAt = 0;

  /** From a pass that starts where it always did, or from a silence past the last change, nothing can differ. */
  const isUnchanged = (start: number) => start > last && stored.some((pass) => pass.start === start);
  const steps = pipe(
    trackPasses(progress, settingsLookup(store, link, stored, spans)),
    tap(({ type, pass }) => type === 'closed' && !isUnchanged(pass.start) && close(pass)),
  );
  for (const batch of store.samples.read(link.id, from, FOR_EVER)) {
    feed([batch], steps);
    arrivedAt = batch.arrivedAt?.at(-1) ?? 0;
    const { pass, through } = progress;
    onTime?.(through);
    if (pass ? isUnchanged(pass.start) : through > last + PASS_GAP_MS)
      return { records, next: FOR_EVER, progress: null, arrivedAt };
    if (records.length >= MAX_PASSES && pass && pass.start <= last && last < FOR_EVER) {
      return { records, next: pass.start, progress: null, arrivedAt };
    }
  }
  // Nobody is about to send the rest of an imported file.
  if (progress.pass && arrivedAt === 0) {
    close(progress.pass);
    progress.pass = null;
  }
  return { records, next: FOR_EVER, progress, arrivedAt };
}

/** A pass keeps the settings that it began with. A new one takes those of its import, or the link's present ones. */
function settingsLookup(
  store: Store,
  link: StoredLink<LinkSettings>,
  stored: ReturnType<Store['passes']['overlapping']>,
  spans: Span[],
) {
  let current = { until: Number.NEGATIVE_INFINITY, settings: link.settings };
  return (t: number): LinkSettings => {
    if (t <= current.until) return current.settings;
    const near = stored.find(({ start, end }) => end >= t && start < t + PASS_GAP_MS);
    const own = near
      ? store.passes.document(near.id, 'settings')
      : spans.find(({ from, to, settings }) => settings && from <= t && t <= to)?.settings;
    // Dark samples ask one by one, so an answer is kept for a second.
    current = { until: t + 1000, settings: own ? withGainsOf(link.settings, own) : link.settings };
    return current.settings;
  };
}

/** Stores the result, within a transaction, and returns the id of the pass that is still open, if one is. */
export function storeReanalysis(
  store: Store,
  linkId: number,
  stretches: Stretch<LinkSettings>[],
  result: Reanalysis,
): number | null {
  const { records, next, progress } = result;
  for (const record of records) savePass(store, linkId, record);
  for (const stretch of stretches) store.backlog.advance(stretch, next === FOR_EVER ? justAfter(stretch.to) : next);
  if (!progress) return null;
  store.links.settle(linkId, progress.pass ? progress.pass.start - 0.001 : progress.through);
  return progress.pass && savePass(store, linkId, openRecord(progress.pass));
}
