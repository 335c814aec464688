import type { LinkEvent } from '../pipeline/events.ts';
import type { Status } from '../pipeline/status.ts';
import { describeEvent } from '../presentation/events.ts';
import { decibels, duration, figure, percent } from '../presentation/format.ts';
import type { AlarmSettings, RuleKind } from './settings.ts';

/** The value that a rule is checked against, and what to tell the operator about it. Null when there is nothing to check. */
export type Observation = { value: number; message: string; isUrgent?: boolean } | null;
export type Observations = Partial<Record<RuleKind, Observation>>;

export function observeSignal(status: Status, rules: AlarmSettings): Observations {
  const { t, fit, marginDb, disturbed } = status;
  const event = <Kind extends LinkEvent['kind']>(kind: Kind) =>
    status.events.find((one): one is Extract<LinkEvent, { kind: Kind }> => one.kind === kind) ?? null;
  const [dropout, fade, drift, saturation] = [event('dropout'), event('fade'), event('drift'), event('saturation')];
  const margin = marginDb === null ? '' : `, margin ${decibels(marginDb)}`;
  const limit = (set: number, format: (value: number) => string) => (set > 0 ? ` (limit ${format(set)})` : '');
  // A fade or a drift that eats the margin stands in for the low-margin alarm, so it takes on its urgency.
  const isUrgent = marginDb !== null && marginDb <= rules.lowMargin.set;

  const observations: Observations = {
    dropout: dropout && {
      value: (t - dropout.start) / 1000,
      message: `Dropout: ${describeEvent(dropout, t)}${limit(rules.dropout.set, duration)}. Check the laser and reacquire the satellite.`,
    },
    fade: fade && {
      value: fade.depthDb,
      message: `Fade: ${describeEvent(fade, t)}${limit(rules.fade.set, decibels)}${margin}. Look for cloud, and check the laser's power.`,
      isUrgent,
    },
    drift: drift && {
      value: drift.lossDb,
      message: `Tracking drift: ${describeEvent(drift, t)}${limit(rules.drift.set, decibels)}. Correct the pointing.`,
      isUrgent,
    },
    saturation: saturation && {
      value: saturation.saturatedShare,
      message: `Saturation (limit ${percent(rules.saturation.set)}): ${describeEvent(saturation, t)}.`,
    },
  };
  // The rolling fit still holds the fade or drift for a while after it. Until then it says nothing new.
  if (disturbed || !fit) return observations;
  return {
    ...observations,
    lowMargin:
      marginDb === null
        ? null
        : {
            value: marginDb,
            message: `Low margin: ${decibels(marginDb)} over the sensitivity (limit ${decibels(rules.lowMargin.set)}). Raise the power or check the pointing.`,
          },
    highScintillation: {
      value: fit.logVariance,
      message: `High scintillation: log-variance ${figure(fit.logVariance)} (limit ${figure(rules.highScintillation.set)}). Expect deep fades; add beams or power if you can.`,
    },
  };
}

export interface Telemetry {
  /** Since the last fresh sample came, and the usual wait between arrivals. */
  silentS: number;
  usualWaitS: number;
  /** Since the last socket or serial port that fed the link went away; null while one is there, or if none ever was. */
  disconnectedS: number | null;
}

/** A sender that reports twice a minute, or that opens a socket for each frame, is not in trouble in between. */
export const isOverdue = ({ silentS, usualWaitS }: Telemetry): boolean => silentS > 2.5 * usualWaitS;

export function observeTelemetry(telemetry: Telemetry, rules: AlarmSettings): Observations {
  const { silentS, disconnectedS } = telemetry;
  if (!isOverdue(telemetry)) return { disconnected: null, stale: null };
  return {
    disconnected:
      disconnectedS === null
        ? null
        : {
            value: Math.min(disconnectedS, silentS),
            message: `Source disconnected for ${duration(Math.round(disconnectedS))} (limit ${duration(rules.disconnected.set)}). Check the bridge, its cable and the network.`,
          },
    stale: {
      value: silentS,
      message: `Stale telemetry: no fresh samples for ${duration(Math.round(silentS))} (limit ${duration(rules.stale.set)}). Check the downlink and the sender.`,
    },
  };
}
