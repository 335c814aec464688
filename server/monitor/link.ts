import type { Subject } from 'rxjs';
import type { StoredLink } from '../../db/links.ts';
import { search } from '../../db/samples/columns.ts';
import type { AlarmBoard } from '../alarms/board.ts';
import { type Checker, createChecker } from '../alarms/checker.ts';
import { isOverdue, observeSignal, observeTelemetry } from '../alarms/observations.ts';
import { type AlarmSettings, alarmsSchema } from '../alarms/settings.ts';
import type { LinkConfig } from '../config/schema.ts';
import { PASS_GAP_MS } from '../pipeline/passes.ts';
import type { LinkSettings } from '../pipeline/settings.ts';
import { type Status, statusOf } from '../pipeline/status.ts';
import { type SampleBatch, sliceBatch } from '../telemetry/batch.ts';
import type { Ack } from '../telemetry/frames.ts';
import type { Logger } from '../telemetry/logger.ts';
import type { StorageHealth } from './health.ts';
import type { Jobs } from './jobs/pool.ts';
import { LinkAnalysis } from './link-analysis.ts';
import { type Clock, type Presence, trackPresence } from './presence.ts';
import type { Store } from './store.ts';

export const LINK_STATES = [
  'waiting',
  'idle',
  'backfill',
  'stale',
  'error',
  'healthy',
  'dropout',
  'fade',
  'drift',
  'saturation',
] as const;

/** How a link stands now. */
export interface LinkState {
  name: string;
  /** `waiting` for its first sample, `idle` between passes, `backfill` while old samples come, else the pass's condition. */
  state: (typeof LINK_STATES)[number];
  error: string | null;
  /** The open pass, and the latest one whether open or not. */
  passId: number | null;
  lastPassId: number | null;
  status: Status | null;
  lastSampleAt: number | null;
  /** How late the newest sample arrived. */
  delayMs: number | null;
  source: 'connected' | 'disconnected' | null;
}

export interface LinkDescription extends LinkState {
  title: string | null;
  /** False for a link that only holds old or imported passes, and takes no frames. */
  configured: boolean;
  simulated: boolean;
  settings: LinkSettings;
}

export type LinkNews =
  { type: 'samples'; link: Link; batch: SampleBatch } | { type: 'added' | 'state' | 'passes'; link: Link };

export interface LinkParts {
  store: Store;
  health: StorageHealth;
  jobs: Jobs;
  alarms: AlarmBoard;
  clock: Clock;
  logger: Logger;
  news: Subject<LinkNews>;
}

/** A pass of old samples closes once no more have come for this long. */
const BACKFILL_IDLE_MS = 10_000;
const CHECK_EVERY_MS = 500;
/** A satellite this low is rising or setting, and losing it is no trouble. */
const MIN_ELEVATION_DEG = 3;

/** One link of a running server: its analysis, whether it is live, and its alarms. */
export class Link {
  readonly id: number;
  readonly name: string;
  readonly settings: LinkSettings;
  readonly analysis: LinkAnalysis;
  readonly presence: Presence;
  /** Samples since the server started, by what became of them. */
  readonly received = { stored: 0, duplicate: 0, rejected: 0 };
  private readonly rules: AlarmSettings;
  private readonly checker: Checker;
  private status: Status | null = null;
  private lastSampleAt: number | null;
  private checkedAt = 0;
  private shown = '';

  constructor(
    stored: StoredLink<LinkSettings>,
    readonly config: (LinkConfig & { simulated?: boolean }) | undefined,
    private readonly parts: LinkParts,
  ) {
    const { store, health, jobs, alarms, clock } = parts;
    ({ id: this.id, name: this.name, settings: this.settings } = stored);
    this.rules = config?.alarms ?? alarmsSchema.parse({});
    this.presence = trackPresence(clock, this.rules.maxDelayS);
    this.lastSampleAt = store.samples.newestTime(stored.id);
    this.checker = createChecker(
      this.rules,
      (kind) => alarms.isTroubled(this.name, kind),
      (kind, trouble) =>
        alarms.report({ link: this.name, kind, simulated: this.currentStatus()?.simulated ?? false }, trouble),
    );
    this.analysis = new LinkAnalysis(stored, store, health, jobs, {
      onPasses: () => this.announceChange(),
      onCaughtUp: (arrivedAt) => this.resume(arrivedAt),
    });
    this.analysis.start();
  }

  /** Takes samples that have just been committed. Late ones among them are on the backlog already. */
  receive(batches: readonly SampleBatch[]): void {
    for (const stored of batches) {
      const batch = sliceBatch(
        stored,
        search(stored.t, (t) => t > (this.lastSampleAt ?? 0)),
      );
      if (batch.t.length === 0) continue;
      for (const piece of this.piecesOf(batch)) {
        this.analysis.advance(piece);
        this.status = null;
        this.lastSampleAt = piece.t.at(-1)!;
        if (this.presence.isFresh(this.lastSampleAt)) this.checkSignal();
      }
      this.presence.arrived(batch.t.at(-1)!);
      this.parts.news.next({ type: 'samples', link: this, batch });
    }
  }

  /** Call it every second. */
  tick(hasBacklog: boolean): void {
    const { analysis, presence, checker, rules, parts } = this;
    analysis.tick(hasBacklog);
    const trouble =
      analysis.error &&
      ({
        severity: 'critical',
        message: `Analysis failed: ${analysis.error}. Samples are still being stored.`,
      } as const);
    if (trouble && !parts.alarms.isTroubled(this.name, 'analysis'))
      parts.logger.error(`Link ${this.name}: ${trouble.message}`);
    parts.alarms.report({ link: this.name, kind: 'analysis', simulated: false }, trouble || null);

    if (this.isPassOver()) analysis.close();
    if (!analysis.isBehind && !this.isWatched()) checker.clear();
    // While the database is down, the silence is ours and not the sender's.
    else if (!analysis.isBehind && !parts.health.fault())
      checker.check(observeTelemetry(presence.telemetry(), rules), parts.clock.steadyMs());
    const now = `${this.condition()} ${presence.source()}`;
    if (now !== this.shown) this.announce();
    this.shown = now;
  }

  state(): LinkState {
    const { name, analysis, presence, lastSampleAt } = this;
    const passId = analysis.open?.id ?? null;
    const [delayMs, source] = [presence.delayMs(), presence.source()];
    return {
      name,
      state: this.condition(),
      error: analysis.error,
      passId,
      lastPassId: passId ?? this.parts.store.passes.latest(this.id)?.id ?? null,
      status: this.currentStatus(),
      lastSampleAt,
      delayMs,
      source,
    };
  }

  describe(): LinkDescription {
    const { config, settings } = this;
    return {
      ...this.state(),
      title: config?.title ?? null,
      configured: Boolean(config),
      simulated: config?.simulated ?? false,
      settings,
    };
  }

  count({ stored, duplicates, rejected }: Ack): void {
    this.received.stored += stored;
    this.received.duplicate += duplicates;
    this.received.rejected += rejected.length;
  }

  /** Tells viewers that passes, notes or past samples have changed. */
  announceChange(): void {
    this.status = null;
    this.parts.news.next({ type: 'passes', link: this });
  }

  private currentStatus(): Status | null {
    const { open } = this.analysis;
    this.status = open && (this.status ?? statusOf(open.pass));
    return this.status;
  }

  private condition(): LinkState['state'] {
    const { open, error, isBehind } = this.analysis;
    if (error && isBehind) return 'error';
    if (!open) return isBehind ? 'backfill' : this.lastSampleAt === null ? 'waiting' : 'idle';
    if (!this.presence.isLiveSince(open.pass.start)) return 'backfill';
    const telemetry = this.presence.telemetry();
    return isOverdue(telemetry) && telemetry.silentS >= this.rules.stale.clear
      ? 'stale'
      : this.currentStatus()!.condition;
  }

  /** Fresh samples are cut into seconds, so that alarms see a short fade even if the sender reports seldom. */
  private *piecesOf(batch: SampleBatch): Generator<SampleBatch> {
    const { t } = batch;
    const freshFrom = t.at(-1)! - 1000 * this.rules.maxDelayS;
    for (let from = 0; from < t.length; ) {
      const limit = this.presence.isFresh(t.at(-1)!) ? Math.max(freshFrom, t[from]! + 1000) : Number.POSITIVE_INFINITY;
      const to = search(t, (time) => time >= limit);
      yield sliceBatch(batch, from, to);
      from = to;
    }
  }

  private checkSignal(): void {
    const t = this.lastSampleAt!;
    if (t - this.checkedAt < CHECK_EVERY_MS || !this.analysis.open || this.isLow()) return;
    this.checkedAt = t;
    this.checker.check(observeSignal(this.currentStatus()!, this.rules), t);
  }

  private isWatched(): boolean {
    const { open } = this.analysis;
    return open !== null && this.presence.isLiveSince(open.pass.start) && !this.isLow();
  }

  /** A TLE that has the satellite under the horizon for the whole pass is wrong, and must not silence the alarms. */
  private isLow(): boolean {
    const elevationDeg = this.currentStatus()?.satellite?.elevationDeg ?? 90;
    return elevationDeg < MIN_ELEVATION_DEG && Boolean(this.analysis.open?.pass.motion.reference);
  }

  private isPassOver(): boolean {
    const pass = this.analysis.open?.pass;
    if (!pass) return false;
    const idleMs = this.presence.idleMs();
    if (!this.presence.isLiveSince(pass.start))
      return idleMs >= Math.max(BACKFILL_IDLE_MS, 3 * pass.cadence.usualStepMs);
    return idleMs + this.lastSampleAt! - pass.lastLight >= PASS_GAP_MS;
  }

  private resume(arrivedAt: number): void {
    const { store, clock } = this.parts;
    this.lastSampleAt = store.samples.newestTime(this.id);
    // After a restart, only the stored time of arrival can tell a pass that was live from one that was back-filled.
    const isFirst = this.presence.delayMs() === null;
    if (isFirst && arrivedAt && this.lastSampleAt)
      this.presence.arrived(this.lastSampleAt, Math.max(0, clock.now() - arrivedAt));
    this.announce();
  }

  private announce(): void {
    this.status = null;
    this.parts.news.next({ type: 'state', link: this });
  }
}
