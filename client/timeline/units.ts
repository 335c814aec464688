import type { LinkSettings } from '../../server/pipeline/settings.ts';
import { decibelScale } from '../../server/presentation/plots.ts';

export type Mode = 'db' | 'power' | 'raw';

export const modeOf = (text: string | undefined): Mode => (text === 'power' || text === 'raw' ? text : 'db');

/** An uncalibrated link's readings are its power already, so it has one choice fewer. */
export function modesOf({ unit, rawUnit }: LinkSettings): [Mode, string][] {
  const decibels = decibelScale(unit).unit;
  const modes: [Mode, string][] = [
    ['db', decibels === 'dBm' ? decibels : 'dB'],
    ['power', unit || 'Linear'],
  ];
  return rawUnit === 'V' && unit !== 'V' ? [...modes, ['raw', 'V']] : modes;
}

/** The power at the detector's floor and at its rail, where it has them at this gain. */
export function railsOf({ detector }: LinkSettings, gain: string): { floor: number | null; ceiling: number | null } {
  const perUnit = detector.gainsVPerNw[gain];
  const powerOf = (reading: number | undefined) => {
    if (reading === undefined || perUnit === undefined) return null;
    return detector.decibels ? 10 ** (reading / 10) : (reading - detector.darkOffsetV) / perUnit;
  };
  return { floor: powerOf(detector.floorV), ceiling: powerOf(detector.saturationV) };
}
