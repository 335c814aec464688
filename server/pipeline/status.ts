import { type Look, lookAt } from '../optics/orbit.ts';
import { isLearned } from '../stats/change/noise.ts';
import { DB_PER_LOG, toDb } from '../stats/decibels.ts';
import { fitLognormal, type LognormalFit } from '../stats/lognormal.ts';
import { countOf } from '../stats/moments.ts';
import { lagSumsSince } from '../stats/variogram.ts';
import type { LinkEvent } from './events.ts';
import { describeFits, type Fits, type Spot, scintillationIndexOf, spanOf, spotOf } from './figures/fits.ts';
import { eventsOf, type Pass } from './pass.ts';
import type { Geometry } from './steps/geometry.ts';
import { addTally, addTotals, emptyTally } from './tally.ts';

/** The state of a pass at its latest sample. Shares and fits are those of the rolling window. */
export interface Status {
  t: number;
  passStart: number;
  simulated: boolean;
  rateHz: number | null;
  gain: string;
  /** The latest reading as power; null if the instrument gave no number. */
  power: number | null;
  condition: 'healthy' | 'dropout' | 'fade' | 'drift' | 'saturation';
  tracking: 'learning' | 'steady' | 'drifting' | 'lost';
  fit: LognormalFit | null;
  noFitReason: string | null;
  /**
   * The fitted median at the satellite's present position, or the lower level of a fade or drift.
   * Null in a dropout, unless that lies within a fade.
   */
  level: number | null;
  marginDb: number | null;
  scintillationIndex: number | null;
  saturatedShare: number;
  dropoutShare: number;
  spot: Spot | null;
  satellite: Look | null;
  /** For a moving satellite, the point of the pass that the fit is referred to. */
  referenceGeometry: Geometry | null;
  /** Whether the window holds any part of a fade or a drift, which its fit then takes for scintillation. */
  disturbed: boolean;
  /** Those under way. */
  events: LinkEvent[];
}

const MOST_URGENT_FIRST = ['dropout', 'fade', 'drift', 'saturation'] as const;

const lagsInWindow = ({ window: { slices, variogram } }: Pass) =>
  lagSumsSince(variogram, slices[0]?.lagsBefore ?? variogram);

export function statusOf(pass: Pass): Status {
  const { settings, census, cadence, window } = pass;
  const { t, gain, power, trend } = census.latest!;
  const tally = window.slices.map((slice) => slice.tally).reduce(addTotals, emptyTally());
  const { fit, reason } = fitLognormal(tally.levels, spanOf(tally.levels, lagsInWindow(pass)));
  const events = eventsOf(pass, Number.POSITIVE_INFINITY);
  const condition = MOST_URGENT_FIRST.find((kind) => events.some((event) => event.kind === kind)) ?? 'healthy';
  const isDark = condition === 'dropout' && !pass.changes.fade;
  const level = fit && !isDark ? presentLevel(pass, fit) * Math.exp(trend) : null;
  const { sensitivityNw } = settings.detector;
  return {
    t,
    passStart: pass.start,
    simulated: census.all.simulated,
    rateHz: cadence.usualStepMs ? 1000 / cadence.usualStepMs : null,
    gain,
    power: Number.isNaN(power) ? null : power,
    condition,
    tracking: trackingOf(pass),
    fit,
    noFitReason: reason,
    level,
    marginDb: level && sensitivityNw ? toDb(level / sensitivityNw) : null,
    scintillationIndex: scintillationIndexOf(tally),
    saturatedShare: countOf(tally.levels.above) / Math.max(1, tally.samples),
    dropoutShare: tally.dropout / Math.max(1, tally.samples),
    spot: spotOf(tally),
    satellite: settings.orbit ? lookAt(settings.orbit, t) : null,
    referenceGeometry: pass.motion.reference,
    disturbed: pass.changes.events.slice(-2).some(({ end }) => end === null || end > t - 1000 * settings.windows.fitS),
    events,
  };
}

/** The rolling window in full: costlier than the status, so made only for a link that someone is looking at. */
export function windowFits(pass: Pass): Fits {
  const tally = pass.window.slices.map((slice) => slice.tally).reduce(addTally, emptyTally());
  const { distribution: _, span: __, ...fits } = describeFits(tally, lagsInWindow(pass));
  return fits;
}

/** A five-minute median lags a fade or a drift, and would show a margin that is no longer there. */
function presentLevel({ changes: { fade, drift } }: Pass, fit: LognormalFit): number {
  if (fade) return Math.exp(fade.baseline - fade.event.depthDb / DB_PER_LOG);
  if (drift) return Math.exp(drift.levelBefore - drift.event.lossDb / DB_PER_LOG);
  return fit.median;
}

function trackingOf({ darkness, changes }: Pass): Status['tracking'] {
  if (darkness.run.state === 'dropout') return 'lost';
  if (changes.drift) return 'drifting';
  return isLearned(changes.tracks.level.noise) ? 'steady' : 'learning';
}
