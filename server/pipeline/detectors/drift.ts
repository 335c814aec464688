import {
  type Change,
  hinge,
  lengthOf,
  lineThrough,
  meanOf,
  type Series,
  step,
  timeAt,
  valueAt,
} from '../../stats/change/series.ts';
import { DB_PER_LOG } from '../../stats/decibels.ts';
import type { DriftEvent, Ending } from '../events.ts';
import type { LinkSettings } from '../settings.ts';
import type { Block } from '../steps/blocks.ts';
import { anyHinge, beats, bestOf, EITHER, FALL, isGradual, recentStep, type Track, type Tracks } from './track.ts';

export interface Drift {
  event: DriftEvent;
  /** The track that showed the drift, and the way it went there. The same track tells when it is over. */
  witness: keyof Tracks;
  direction: number;
  /** The least move that counts on that track, its level before, and how far from there it was at first and at most. */
  minMove: number;
  baseline: number;
  first: number;
  furthest: number;
  /** ln(power) before the drift, and its change a block now. */
  levelBefore: number;
  slope: number;
  blocksSinceRaised: number;
}

/** After this long a lower level is the new normal. */
export const SETTLE_MS = 30 * 60_000;
const DRIFT_Z = 3.9;
/** Higher, since two axes are searched in both directions. */
const SPOT_Z = 4.9;
const JUMP_Z = 4.5;
/** A faster fall is a fade. */
const MAX_RATE_DB_PER_MIN = 12;
/** In units of the spot's position, which runs from −1 to 1. */
const MIN_SPOT_MOVE = 0.05;
/** The rate is that of the last three minutes. */
const RATE_BLOCKS = 180;
/** How much of the change that the satellite's motion predicts may be wrong. */
const MODEL_ERROR = 0.25;
const DIRECTIONS = ['right', 'up and right', 'up', 'up and left', 'left', 'down and left', 'down', 'down and right'];

const minutesOf = ({ series }: Track, lag: number) => (timeAt(series, 1) - timeAt(series, lag + 1)) / 60_000;

export const isSlow = (level: Track, { size, lag }: Change): boolean =>
  -size * DB_PER_LOG <= MAX_RATE_DB_PER_MIN * minutesOf(level, lag);

/** How far ln(power) may seem to fall over `lag` blocks because the satellite's motion was predicted wrongly. */
function modelError(motion: Series, lag: number): number {
  const known = Math.min(lag, lengthOf(motion) - 1);
  if (known < 1) return 0;
  const since = valueAt(motion, 1) - valueAt(motion, known + 1);
  return MODEL_ERROR * Math.max(Math.abs(since), Math.abs(hinge(motion, known).size));
}

export function findDrift(tracks: Tracks, block: Block, settings: LinkSettings, motion: Series): Drift | null {
  const { level } = tracks;
  const fall = anyHinge(level, FALL, DRIFT_Z);
  const minLoss = settings.thresholds.driftDb / DB_PER_LOG + modelError(motion, fall?.lag ?? 0);
  if (fall && -fall.size >= minLoss && isSlow(level, fall) && isGradual(level, fall)) {
    return raise(tracks, 'level', fall, minLoss, block, settings);
  }
  for (const axis of block.spot ? (['x', 'y'] as const) : []) {
    const move = anyHinge(tracks[axis], EITHER, SPOT_Z);
    if (!move || move.lag < 10 || !isGradual(tracks[axis], move)) continue;
    const outwards = Math.abs(move.baseline + move.size) - Math.abs(move.baseline);
    if (outwards >= MIN_SPOT_MOVE) return raise(tracks, axis, move, MIN_SPOT_MOVE, block, settings);
  }
  return null;
}

function raise(
  tracks: Tracks,
  witness: keyof Tracks,
  change: Change,
  minMove: number,
  block: Block,
  settings: LinkSettings,
): Drift {
  const start = timeAt(tracks[witness].series, change.lag + 1);
  const drift: Drift = {
    event: {
      kind: 'drift',
      start,
      raisedAt: block.knownAt,
      end: null,
      seenIn: witness === 'level' ? 'power' : 'spot',
      rateDbPerMin: 0,
      lossDb: 0,
      marginGoneInS: null,
      directionDeg: null,
      direction: null,
      endedBy: null,
      jumpDb: null,
    },
    witness,
    direction: Math.sign(change.size),
    minMove,
    baseline: change.baseline,
    first: Math.abs(change.size),
    furthest: Math.abs(change.size),
    levelBefore: hinge(tracks.level.series, blocksSince(tracks.level, start)).baseline,
    slope: 0,
    blocksSinceRaised: 0,
  };
  measure(drift, tracks, block, settings);
  return drift;
}

/** Updates the event's figures, and ends it on a jump back, a recovery, or a long rest. */
export function followDrift(drift: Drift, tracks: Tracks, block: Block, settings: LinkSettings): void {
  const { event, direction, minMove } = drift;
  const witness = tracks[drift.witness];
  const blocks = blocksSince(witness, event.start);
  const end = (t: number, endedBy: Ending) => Object.assign(event, { end: Math.max(t, event.raisedAt), endedBy });
  drift.blocksSinceRaised++;

  const jump = recentStep(witness, -direction, JUMP_Z);
  if (jump && Math.abs(jump.size) >= Math.max(minMove, direction * (jump.baseline - drift.baseline)) / 2) {
    const { series } = tracks.level;
    end(timeAt(witness.series, jump.lag), 'jump');
    const after = blocksSince(tracks.level, event.end! - 1);
    measureBeforeJump(drift, tracks.level, after);
    event.jumpDb = (meanOf(series, after) - drift.levelBefore) * DB_PER_LOG + event.lossDb;
    return;
  }

  if (drift.blocksSinceRaised % 10 === 0) refineOnset(drift, tracks);
  measure(drift, tracks, block, settings);
  const awayOver = (count: number) => direction * (meanOf(witness.series, Math.min(blocks, count)) - drift.baseline);
  drift.furthest = Math.max(drift.furthest, awayOver(RATE_BLOCKS / 2));
  const since = drift.blocksSinceRaised;
  const isBack = since > 20 && awayOver(RATE_BLOCKS / 2) < drift.furthest / 8;
  // A false alarm has a baseline that chance set too high, so the level may never return all the way.
  const cameToNothing = since > RATE_BLOCKS / 2 && awayOver(since) < 0.8 * minMove;
  const hasStopped = () => !anyHinge(witness, direction, 3);
  if (isBack || cameToNothing) end(block.t, 'recovery');
  else if (block.t - event.start > SETTLE_MS && hasStopped()) end(block.t, 'settled');
  else if (wasSmallStep(drift, tracks.level, settings)) end(block.t, 'settled');
}

/** On a noisy link, only the flat stretch after a step shows that it was one. Under `fadeDb` it is then no trouble. */
function wasSmallStep(drift: Drift, level: Track, { thresholds }: LinkSettings): boolean {
  const { event, witness, first, furthest, blocksSinceRaised } = drift;
  const isSmall = furthest < 1.5 * first && event.lossDb < thresholds.fadeDb;
  // Any sooner, chance makes one true drift in fifty look flat.
  const isDue = blocksSinceRaised >= RATE_BLOCKS && blocksSinceRaised % 10 === 0;
  if (witness !== 'level' || !isSmall || !isDue) return false;
  const abrupt = bestOf(level, step, FALL);
  return abrupt.lag > blocksSinceRaised && beats(level, abrupt, bestOf(level, hinge, FALL), 3);
}

function blocksSince({ series }: Track, t: number): number {
  const at = series.t.findLastIndex((time) => time <= t);
  return Math.max(1, Math.min(lengthOf(series), series.t.length - 1 - at));
}

/** The first estimate of the onset is rough. It is revised while the quiet before it is still in the window. */
function refineOnset(drift: Drift, tracks: Tracks): void {
  const witness = tracks[drift.witness];
  const quiet = lengthOf(witness.series) - blocksSince(witness, drift.event.start);
  if (drift.blocksSinceRaised > RATE_BLOCKS / 2 || quiet < 60) return;
  const change = bestOf(witness, hinge, drift.direction);
  const start = timeAt(witness.series, change.lag + 1);
  if (start >= drift.event.raisedAt || !isGradual(witness, change)) return;
  drift.event.start = start;
  drift.baseline = change.baseline;
  drift.levelBefore = hinge(tracks.level.series, blocksSince(tracks.level, start)).baseline;
}

function measure(drift: Drift, { level, x, y }: Tracks, block: Block, { detector }: LinkSettings): void {
  const { event } = drift;
  const { series } = level;
  const blocks = blocksSince(level, event.start);
  if (blocks < 3) return;
  // While the drift is young, the level before it pins one end of the line.
  const isYoung = blocks <= RATE_BLOCKS && blocks < lengthOf(series);
  const line = lineThrough(series, Math.min(blocks, RATE_BLOCKS));
  const change = isYoung ? hinge(series, blocks).size : line.now - drift.levelBefore;
  const blocksPerMin = (blocks - 1) / minutesOf(level, blocks - 1);
  drift.slope = isYoung ? change / blocks : line.slope;
  event.lossDb = Math.max(0, -change * DB_PER_LOG);
  event.rateDbPerMin = Math.max(0, -drift.slope * blocksPerMin * DB_PER_LOG);
  if (detector.sensitivityNw) {
    const marginDb = (drift.levelBefore + change + block.trend - Math.log(detector.sensitivityNw)) * DB_PER_LOG;
    event.marginGoneInS = event.rateDbPerMin > 0.01 ? (60 * Math.max(0, marginDb)) / event.rateDbPerMin : null;
  }
  if (block.spot && lengthOf(x.series) >= 10) describeHeading(event, x, y);
}

/** The last few blocks before a jump is found already lie after it, so the closing figures leave them out. */
function measureBeforeJump({ event, levelBefore, slope }: Drift, { series }: Track, after: number): void {
  const before = Math.min(60, lengthOf(series) - after);
  if (before < 3) return;
  event.lossDb = Math.max(0, (levelBefore - meanOf(series, before, after) - (slope * before) / 2) * DB_PER_LOG);
  event.rateDbPerMin = (60_000 * event.lossDb) / (event.end! - event.start);
}

function describeHeading(event: DriftEvent, x: Track, y: Track): void {
  const moveOf = (track: Track) => hinge(track.series, blocksSince(track, event.start)).size;
  const [right, up] = [moveOf(x), moveOf(y)];
  if (Math.hypot(right, up) < MIN_SPOT_MOVE) return;
  event.directionDeg = ((Math.atan2(up, right) * 180) / Math.PI + 360) % 360;
  event.direction = DIRECTIONS[Math.round(event.directionDeg / 45) % 8]!;
}
