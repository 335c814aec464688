import { pipe, tap } from 'rxjs';
import type { StoredLink } from '../../db/links.ts';
import { justAfter } from '../../db/samples/reader.ts';
import type { Pass } from '../pipeline/pass.ts';
import { PASS_GAP_MS, type Progress, trackPasses } from '../pipeline/passes.ts';
import { feed } from '../pipeline/run.ts';
import type { LinkSettings } from '../pipeline/settings.ts';
import type { SampleBatch } from '../telemetry/batch.ts';
import { messageOf } from '../telemetry/errors.ts';
import type { StorageHealth } from './health.ts';
import type { Jobs } from './jobs/pool.ts';
import { nextStretches, storeReanalysis } from './passes/reanalysis.ts';
import { closingRecord, openRecord, savePass } from './passes/records.ts';
import { FOR_EVER, type Store } from './store.ts';

/** `behind`: the stored samples have to be gone through before live ones can be analysed. */
type State = { mode: 'following'; progress: Progress; passId: number | null } | { mode: 'behind' };

export interface AnalysisListener {
  /** A pass opened, closed or was rewritten. */
  onPasses(): void;
  /** The analysis has caught up with the stored samples, the newest of which arrived at this time, or 0. */
  onCaughtUp(arrivedAt: number): void;
}

/** How many ticks pass before an analysis that failed is tried again. */
const RETRY_TICKS = 15;

/**
 * Keeps one link's passes in step with its samples. Fresh samples go through the pipeline here and now. All else,
 * from a restart to late samples to a fault, is met in one way: a worker analyses the stored samples again, and the
 * pipeline carries on from the state that it hands back.
 */
export class LinkAnalysis {
  private state: State = { mode: 'behind' };
  /** Jobs for one link run in turn, so that an older result never overwrites a newer one. */
  private work: Promise<void> = Promise.resolve();
  private isCatchUpQueued = false;
  private ticksToRetry = 0;
  private isStopped = false;
  /** Why the link is not being analysed, if it is not. */
  error: string | null = null;
  /** Rises whenever samples that were already analysed may have changed. */
  revision = 0;

  constructor(
    private readonly link: StoredLink<LinkSettings>,
    private readonly store: Store,
    private readonly health: StorageHealth,
    private readonly jobs: Jobs,
    private readonly listener: AnalysisListener,
  ) {}

  get open(): { id: number; pass: Pass } | null {
    const { state } = this;
    return state.mode === 'following' && state.progress.pass && state.passId
      ? { id: state.passId, pass: state.progress.pass }
      : null;
  }

  get isBehind(): boolean {
    return this.state.mode === 'behind';
  }

  start(): void {
    const through = this.store.links.settledUntil(this.link.id);
    const isSettled = (this.store.samples.newestTime(this.link.id) ?? 0) <= through;
    if (isSettled) this.state = { mode: 'following', progress: { pass: null, through }, passId: null };
    else this.catchUp();
  }

  /** Takes samples that are stored already, and newer than any before them. */
  advance(batch: SampleBatch): void {
    const { state } = this;
    if (state.mode === 'behind' || batch.t[0]! <= state.progress.through) return;
    const lastEnd = state.progress.pass ? null : this.store.passes.latest(this.link.id)?.end;
    if (lastEnd && batch.t[0]! - lastEnd < PASS_GAP_MS) {
      // The pass was closed for its silence, but its samples were only held up.
      this.state = { mode: 'behind' };
      this.catchUp();
      return;
    }
    this.guarded(() => this.follow(state, [batch]));
  }

  /** Closes the open pass, which no more samples are expected for. */
  close(): void {
    const { state } = this;
    if (state.mode === 'behind' || !state.progress.pass) return;
    const { pass, through } = state.progress;
    state.progress.pass = null;
    this.guarded(() => this.finish(state, pass, through));
  }

  /** Call it every second. */
  tick(hasBacklog: boolean): void {
    if (--this.ticksToRetry <= 0 && (hasBacklog || this.isBehind)) this.catchUp();
  }

  /** Resolves when the work that is due now has been done. */
  settled(): Promise<void> {
    if (this.ticksToRetry <= 0) this.catchUp();
    return this.work;
  }

  /** Resolves when the backlog is empty, or cannot be worked on. */
  async drained(): Promise<void> {
    do await this.settled();
    while (this.isCatchUpQueued && !this.isStopped);
  }

  stop(): void {
    this.isStopped = true;
  }

  private follow(state: Extract<State, { mode: 'following' }>, batches: Iterable<SampleBatch>): void {
    const steps = pipe(
      trackPasses(state.progress, () => this.link.settings),
      tap(({ type, pass }) => {
        if (type === 'closed') this.finish(state, pass, pass.lastLight);
        else if (state.passId === null)
          this.save(() => (state.passId = savePass(this.store, this.link.id, openRecord(pass))));
      }),
    );
    feed(batches, steps);
  }

  private finish(state: { passId: number | null }, pass: Pass, through: number): void {
    const { store, link } = this;
    state.passId = null;
    this.save(() => savePass(store, link.id, closingRecord(pass)));
    const revision = this.revision;
    this.enqueue(async () => {
      const record = await this.jobs.run('summariseClosed', { linkId: link.id, pass });
      // A re-analysis that got in between has seen more than this pass did, unless it was of some other time.
      const isOvertaken = revision !== this.revision && this.isRewritten(record.start);
      if (isOvertaken || this.isStopped) return;
      this.save(() => {
        savePass(store, link.id, record);
        store.links.settle(link.id, through);
      });
    });
  }

  private isRewritten(start: number): boolean {
    const [stored] = this.store.passes.overlapping(this.link.id, start, start);
    return !stored || stored.open || this.store.passes.document(stored.id, 'digest') !== null;
  }

  private catchUp(): void {
    if (this.isCatchUpQueued) return;
    this.isCatchUpQueued = true;
    this.enqueue(async () => {
      this.isCatchUpQueued = false;
      // Catching up with live samples comes first, and does not depend on any old pass being readable.
      if (this.isBehind) await this.reanalyse([]);
      const stretches = nextStretches(this.store, this.link.id);
      if (stretches.length > 0) await this.reanalyse(stretches);
      if (stretches.length > 0 && nextStretches(this.store, this.link.id).length > 0) this.catchUp();
    });
  }

  private async reanalyse(stretches: ReturnType<typeof nextStretches>): Promise<void> {
    const { store, link } = this;
    const unsettled = { from: justAfter(store.links.settledUntil(link.id)), to: FOR_EVER, settings: null };
    const imports = () => store.backlog.list('analysis', link.id, 1000).filter(({ settings }) => settings);
    const spans = stretches.length > 0 ? stretches : [unsettled, ...imports()];
    const result = await this.jobs.run('reanalyse', { link, spans });
    if (this.isStopped) return;
    let passId: number | null = null;
    this.save(() => (passId = storeReanalysis(store, link.id, stretches, result)));
    this.revision++;
    this.error = null;
    if (!result.progress) return;
    const state = { mode: 'following', progress: result.progress, passId } as const satisfies State;
    this.state = state;
    this.guarded(() => this.follow(state, store.samples.read(link.id, justAfter(state.progress.through), FOR_EVER)));
    this.listener.onCaughtUp(result.arrivedAt);
  }

  private save(work: () => unknown): void {
    if (!this.health.tryToWrite(work)) throw new StorageDown();
    queueMicrotask(() => this.listener.onPasses());
  }

  private enqueue(job: () => Promise<void>): void {
    this.work = this.work.then(() => (this.isStopped ? undefined : job())).catch((error) => this.fail(error));
  }

  private guarded(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.state = { mode: 'behind' };
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    if (error instanceof StorageDown) {
      // That has its own alarm. What could not be written is worked out again once it can be.
      this.state = { mode: 'behind' };
      this.ticksToRetry = 2;
    } else if (!this.isStopped) {
      this.error = messageOf(error);
      this.ticksToRetry = RETRY_TICKS;
    }
  }
}

class StorageDown extends Error {}
