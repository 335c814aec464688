import { type OperatorFunction, pipe } from 'rxjs';
import type { SampleBatch } from '../telemetry/batch.ts';
import { detectChanges, newChanges } from './detectors/changes.ts';
import { detectSaturation, newSaturation } from './detectors/saturation.ts';
import type { LinkEvent } from './events.ts';
import type { LinkSettings } from './settings.ts';
import { type Block, newBlocker, toBlocks } from './steps/blocks.ts';
import { calibrate, newCalibration } from './steps/calibrate.ts';
import { newCensus, takeCensus } from './steps/census.ts';
import { newDetrended, removeTrends } from './steps/detrend.ts';
import { newDarkness, resolveDropouts } from './steps/dropouts.ts';
import { markGaps, newCadence } from './steps/gaps.ts';
import { newMotion, referenceGeometry, removeMotion } from './steps/geometry.ts';
import { followStructure, newStructure } from './steps/structure.ts';
import { fillWindow, newWindow } from './steps/window.ts';

export const newPass = (settings: LinkSettings, start: number) => ({
  settings,
  start,
  lastLight: start,
  calibration: newCalibration(),
  cadence: newCadence(),
  motion: newMotion(referenceGeometry(settings, start)),
  census: newCensus(),
  darkness: newDarkness(),
  window: newWindow(),
  structure: newStructure(),
  blocker: newBlocker(),
  changes: newChanges(),
  saturation: newSaturation(),
  detrended: newDetrended(),
});

/**
 * All that the steps remember of a pass. It is plain data, so a pass can be analysed on one thread and carried on
 * on another, or copied to come back to. Steps read no clock and work sample by sample, so batching changes nothing.
 */
export type Pass = ReturnType<typeof newPass>;

/** Feeds samples, in order of time, through every step of the analysis. */
export function analyse(pass: Pass): OperatorFunction<SampleBatch, Block> {
  const { settings } = pass;
  const { detector, windows } = settings;
  const prepare = pipe(
    calibrate(pass.calibration, detector),
    markGaps(pass.cadence, windows.gapS),
    removeMotion(pass.motion, settings),
    takeCensus(pass.census),
    resolveDropouts(pass.darkness, windows.dropoutS),
  );
  return pipe(
    prepare,
    fillWindow(pass.window, settings),
    followStructure(pass.structure, detector.sensitivityNw),
    toBlocks(pass.blocker, detector.darkOffsetV),
    detectChanges(pass.changes, settings),
    detectSaturation(pass.saturation, pass.changes.tracks.level, settings),
    removeTrends(pass.detrended, pass.changes),
  );
}

/** Copies of the events that had not ended by `since`, in order of onset. */
export function eventsOf({ changes, saturation, darkness, cadence }: Pass, since = Number.NEGATIVE_INFINITY) {
  const lists: LinkEvent[][] = [changes.events, saturation.events, darkness.dropouts, cadence.gaps];
  return lists
    .flatMap((events) => events.filter(({ end }) => end === null || end >= since))
    .map((event): LinkEvent => ({ ...event }))
    .sort((a, b) => a.start - b.start);
}
