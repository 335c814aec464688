import {
  degreesToRadians,
  ecfToLookAngles,
  eciToEcf,
  gstime,
  propagate,
  radiansToDegrees,
  type SatRec,
  twoline2satrec,
} from 'satellite.js';
import * as z from 'zod';

const DAY_MS = 86_400_000;
const UNIX_EPOCH_JULIAN_DAY = 2_440_587.5;
const SCAN_STEP_MS = 20_000;
const MAX_SCAN_HOURS = 24 * 31;

/** The columns of each line. The checksum cannot see a shifted column or a letter O for a zero. */
const TLE_LAYOUTS = {
  1: /^1 [\dA-Z ][\d ]{4}[A-Z ] .{8} \d\d[\d ]{3}\.\d{8} [ +\-0]\.\d{8}( [ +-][\d ]{5}[ +-]\d){2} [\d ] [\d ]{4}\d$/,
  2: /^2 [\dA-Z ][\d ]{4}( [\d ]{3}\.\d{4}){2} [\d ]{7}( [\d ]{3}\.\d{4}){2} [\d ]{2}\.\d{8}[\d ]{5}\d$/,
};

/** The digits before the last, with a minus sign as 1, modulo 10. */
const checksum = (line: string): number =>
  [...line.slice(0, -1)].reduce((sum, character) => sum + (character === '-' ? 1 : Number(character) || 0), 0) % 10;

function lineFault(line: string, number: 1 | 2): string | null {
  if (line.length !== 69) return `must have 69 characters, not ${line.length}`;
  if (!TLE_LAYOUTS[number].test(line)) return `is not laid out as line ${number} of a TLE`;
  if (checksum(line) !== Number(line.at(-1))) return `has checksum ${line.at(-1)}, but adds up to ${checksum(line)}`;
  return null;
}

const tleLine = (number: 1 | 2) =>
  z
    .string()
    .trim()
    .check(({ value, issues }) => {
      const message = lineFault(value, number);
      if (message) issues.push({ code: 'custom', message, input: value });
    });

/** The `orbit:` section of a link. */
export const orbitSchema = z
  .strictObject({
    tleLine1: tleLine(1),
    tleLine2: tleLine(2),
    latitudeDeg: z.number().min(-90).max(90),
    /** East is positive. */
    longitudeDeg: z.number().min(-180).max(360),
    altitudeM: z.number().min(-500).max(20_000),
  })
  .refine(({ tleLine1, tleLine2 }) => tleLine1.slice(2, 7) === tleLine2.slice(2, 7), {
    path: ['tleLine2'],
    error: 'is for another satellite than tleLine1',
  })
  .refine(({ tleLine1, tleLine2 }) => isOrbit(twoline2satrec(tleLine1, tleLine2)), {
    path: ['tleLine2'],
    error: 'describes no possible orbit',
  });

export type Orbit = z.infer<typeof orbitSchema>;

export interface Look {
  rangeKm: number;
  elevationDeg: number;
  azimuthDeg: number;
}

export interface ComingPass {
  start: number;
  end: number;
  peak: Look & { t: number };
  /** The satellite is up when the search begins or ends, so `start` or `end` is no rise or set. */
  alreadyUp: boolean;
  stillUp: boolean;
}

const isOrbit = (elements: SatRec): boolean => elements.error === 0 && elements.no > 0;
const epochMs = (elements: SatRec): number => (elements.jdsatepoch - UNIX_EPOCH_JULIAN_DAY) * DAY_MS;

const parsed = new WeakMap<Orbit, SatRec>();

function elementsOf(orbit: Orbit): SatRec {
  if (!parsed.has(orbit)) parsed.set(orbit, twoline2satrec(orbit.tleLine1, orbit.tleLine2));
  return parsed.get(orbit) as SatRec;
}

/** Where the satellite stands in the site's sky, without refraction. Null once SGP4 has the orbit decayed. */
export function lookAt(orbit: Orbit, tMs: number): Look | null {
  const date = new Date(tMs);
  if (Number.isNaN(date.getTime())) return null;
  const state = propagate(elementsOf(orbit), date, { communityDecayCheckEnabled: true });
  if (!state) return null;
  const site = {
    latitude: degreesToRadians(orbit.latitudeDeg),
    longitude: degreesToRadians(orbit.longitudeDeg),
    height: orbit.altitudeM / 1000,
  };
  const { rangeSat, elevation, azimuth } = ecfToLookAngles(site, eciToEcf(state.position, gstime(date)));
  if (!Number.isFinite(rangeSat)) return null;
  return { rangeKm: rangeSat, elevationDeg: radiansToDegrees(elevation), azimuthDeg: radiansToDegrees(azimuth) };
}

/** The first whole second after `fromMs` at which `holds` is as it is at `toMs`. */
function changeTime(holds: (tMs: number) => boolean, fromMs: number, toMs: number): number {
  let t = fromMs + 1000;
  while (t < toMs && holds(t) !== holds(toMs)) t += 1000;
  return Math.min(t, toMs);
}

function highestLook(orbit: Orbit, fromMs: number, toMs: number, stepMs: number): ComingPass['peak'] {
  let peak = { t: fromMs, rangeKm: 0, elevationDeg: -90, azimuthDeg: 0 };
  for (let t = fromMs; t <= toMs; t += stepMs) {
    const look = lookAt(orbit, t);
    if (look && look.elevationDeg > peak.elevationDeg) peak = { t, ...look };
  }
  return stepMs > 1000
    ? highestLook(orbit, Math.max(fromMs, peak.t - stepMs), Math.min(toMs, peak.t + stepMs), 1000)
    : peak;
}

/** The spells above `minElevationDeg`, to the second. One that grazes it for under 20 s may be missed. */
export function comingPasses(orbit: Orbit, fromMs: number, hours: number, minElevationDeg: number): ComingPass[] {
  if (!(hours > 0 && hours <= MAX_SCAN_HOURS)) {
    throw new RangeError(`hours must be above 0 and at most ${MAX_SCAN_HOURS}`);
  }
  const toMs = fromMs + hours * 3_600_000;
  const isUp = (tMs: number) => (lookAt(orbit, tMs)?.elevationDeg ?? -Infinity) >= minElevationDeg;
  const passes: ComingPass[] = [];
  const add = (start: number, end: number, stillUp: boolean) =>
    passes.push({
      start,
      end,
      peak: highestLook(orbit, start, end, SCAN_STEP_MS),
      alreadyUp: start === fromMs,
      stillUp,
    });

  let rise = isUp(fromMs) ? fromMs : null;
  for (let t = fromMs; t < toMs; t += SCAN_STEP_MS) {
    const next = Math.min(t + SCAN_STEP_MS, toMs);
    if (isUp(next) === (rise !== null)) continue;
    const change = changeTime(isUp, t, next);
    if (rise !== null) add(rise, change, false);
    rise = rise === null ? change : null;
  }
  if (rise !== null) add(rise, toMs, true);
  return passes;
}

/** Drag spoils the elements of a low orbit within days; those of a high one last for weeks. */
export function tleWarning(orbit: Orbit, tMs: number): string | null {
  const elements = elementsOf(orbit);
  const ageDays = (tMs - epochMs(elements)) / DAY_MS;
  const epoch = new Date(epochMs(elements)).toISOString().slice(0, 10);
  if (!lookAt(orbit, tMs)) return `The TLE of ${epoch} cannot be propagated to this time. Use one from nearer to it.`;
  if (Math.abs(ageDays) <= (elements.method === 'd' ? 30 : 7)) return null;
  const days = Math.round(Math.abs(ageDays));
  const age = ageDays > 0 ? `is ${days} days old` : `dates from ${days} days after this time`;
  return `The TLE of ${epoch} ${age}, so range and elevation may be wrong.`;
}
