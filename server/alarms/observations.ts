import type { LinkEvent } from '../pipeline/events.ts';
import type { Status } from '../pipeline/status.ts';
import { describeEvent } from '../presentation/events.ts';
import { decibels, duration, figure, percent } from '../presentation/format.ts';
import type { AlarmSettings, RuleKind } from './settings.ts';

/** The value that a rule is checked against, and what to tell the operator about it. */
export interface Finding {
  value: number;
  message: string;
  isUrgent?: boolean;
}

/** Null when nothing is amiss; `unknown` when it cannot be told now, which leaves an alarm as it is. */
export type Observation = Finding | null | 'unknown';
export type Observations = Partial<Record<RuleKind, Observation>>;

/** A deep fade dips under the floor again and again. Darkness shorter than this is part of it, and no new trouble. */
const MAX_TROUGH_S = 30;
const DEEP_FADE_DB = 10;

/** A rule that is set at 0 has no limit worth naming: the event itself is the trouble. */
const limit = (set: number, format: (value: number) => string) => (set > 0 ? ` (limit ${format(set)})` : '');

/** `hasSettled`: the last fade or drift never ended, so the level that it left is the true one. */
export function observeSignal(status: Status, rules: AlarmSettings, hasSettled: boolean): Observations {
  // The rolling fit still holds a fade or a drift for a while after it, and takes it for scintillation.
  const { fit, level, marginDb, disturbed } = status;
  return {
    ...observeEvents(status, rules),
    lowMargin: !level || (disturbed && !hasSettled) ? 'unknown' : observeMargin(marginDb, rules.lowMargin.set),
    highScintillation:
      !fit || disturbed ? 'unknown' : observeScintillation(fit.logVariance, rules.highScintillation.set),
  };
}

function observeEvents({ t, marginDb, events }: Status, rules: AlarmSettings): Observations {
  const event = <Kind extends LinkEvent['kind']>(kind: Kind) =>
    events.find((one): one is Extract<LinkEvent, { kind: Kind }> => one.kind === kind) ?? null;
  const [dropout, fade, drift, saturation] = [event('dropout'), event('fade'), event('drift'), event('saturation')];
  const margin = marginDb === null ? '' : `, margin ${decibels(marginDb)}`;
  // A fade or a drift that eats the margin stands in for the low-margin alarm, so it takes on its urgency.
  const isUrgent = rules.lowMargin.enabled && marginDb !== null && marginDb <= rules.lowMargin.set;
  const hasFadeAlarm = fade !== null && rules.fade.enabled && fade.depthDb >= rules.fade.set;
  const darkS = dropout ? (t - dropout.start) / 1000 : 0;
  const isTrough = hasFadeAlarm && (isUrgent || fade.depthDb >= DEEP_FADE_DB) && darkS < MAX_TROUGH_S;
  const loss = isTrough ? null : dropout;

  return {
    dropout: loss && {
      value: darkS,
      message: `Dropout: ${describeEvent(loss, t)}${limit(rules.dropout.set, duration)}. Check the laser and reacquire the satellite.`,
    },
    fade: fade && {
      value: fade.depthDb,
      message: `Fade: ${describeEvent(fade, t)}${limit(rules.fade.set, decibels)}${margin}. Look for cloud, and check the laser's power.`,
      isUrgent,
    },
    drift: drift && {
      // A drift that is seen in the spot may not have cost anything yet.
      value: Math.max(0, drift.lossDb),
      message: `Tracking drift: ${describeEvent(drift, t)}${limit(rules.drift.set, decibels)}. Correct the pointing.`,
      isUrgent: isUrgent && !fade,
    },
    saturation: saturation && {
      value: saturation.saturatedShare,
      message: `Saturation${limit(rules.saturation.set, percent)}: ${describeEvent(saturation, t)}.`,
    },
  };
}

function observeMargin(marginDb: number | null, set: number): Observation {
  if (marginDb === null) return null;
  const message = `Low margin: ${decibels(marginDb)} over the sensitivity (limit ${decibels(set)}). Raise the power or check the pointing.`;
  return { value: marginDb, message };
}

const observeScintillation = (logVariance: number, set: number): Finding => ({
  value: logVariance,
  message: `High scintillation: log-variance ${figure(logVariance)} (limit ${figure(set)}). Expect deep fades; add beams or power if you can.`,
});

export interface Telemetry {
  /** Since the last fresh sample came, and the usual wait between deliveries. */
  silentS: number;
  usualWaitS: number;
  /** Since the server was last unable to take samples. */
  listenedS: number;
  /** Since the last socket or serial port that fed the link went away; null while one is there, or if none ever was. */
  disconnectedS: number | null;
}

/** A sender that reports twice a minute, or that opens a socket for each frame, is not in trouble in between. */
const OVERDUE_WAITS = 2.5;

export const isOverdue = ({ silentS, usualWaitS }: Telemetry): boolean => silentS > OVERDUE_WAITS * usualWaitS;

export function observeTelemetry(telemetry: Telemetry, { stale, disconnected }: AlarmSettings): Observations {
  const { silentS, usualWaitS, listenedS, disconnectedS } = telemetry;
  if (!isOverdue(telemetry)) return { disconnected: null, stale: null };
  // After a restart or a full disk the silence was ours, and the sender is given time to come back.
  const isExcused = listenedS < Math.min(silentS, Math.max(stale.set, OVERDUE_WAITS * usualWaitS));
  if (isExcused) return { disconnected: 'unknown', stale: 'unknown' };

  const silence = duration(Math.round(silentS));
  const gone = disconnectedS !== null && {
    value: Math.min(disconnectedS, silentS),
    message: `Source disconnected: no samples for ${silence}${limit(disconnected.set, duration)}. Check the bridge, its cable and the network.`,
  };
  return {
    disconnected: gone || null,
    stale: {
      value: silentS,
      message: `Stale telemetry: no fresh samples for ${silence}${limit(stale.set, duration)}. Check the detector, the downlink and the sender's clock.`,
    },
  };
}
