type Maybe = number | null | undefined;

export const NONE = '–';

const known = (format: (value: number) => string) => (value: Maybe) =>
  value === null || value === undefined
    ? NONE
    : format(value)
        .replace(/^-(?=[0.]+(?:\s|$))/, '')
        .replace(/^-/, '−');

export const count = known((value) => Math.round(value).toLocaleString('en-US'));

/** To three significant figures, or as many as asked. */
export function figure(value: Maybe, digits = 3): string {
  return known((x) => {
    const size = Math.abs(x);
    if (size !== 0 && (size < 1e-3 || size >= 1e9)) return x.toExponential(digits - 1);
    return size >= 10 ** digits - 0.5 ? count(x) : x === 0 ? '0' : x.toPrecision(digits);
  })(value);
}

export const withUnit = (value: Maybe, unit: string, digits = 3): string =>
  value === null || value === undefined ? NONE : `${figure(value, digits)} ${unit}`.trim();

export const decibels = known((value) => `${value.toFixed(1)} dB`);

export const signed = (text: string): string => (/^\d/.test(text) && /[1-9]/.test(text) ? `+${text}` : text);

/** A share near 0 or 1 keeps the digits that tell it from them. */
export const percent = known((share) => {
  const distance = 100 * Math.min(share, 1 - share);
  if (distance <= 0) return `${Math.round(100 * share)}%`;
  if (distance < 0.001) return share < 0.5 ? '<0.001%' : '>99.999%';
  return `${(100 * share).toFixed(distance < 0.1 ? 3 : distance < 1 ? 2 : 1)}%`;
});

export const duration = known((s) => {
  if (Math.abs(s) < 0.9995) return s === 0 ? '0 s' : `${Number((1000 * s).toPrecision(3))} ms`;
  if (Math.abs(s) < 99.5) return `${Number(s.toPrecision(2))} s`;
  const minutes = Math.round(s / 60);
  if (minutes < 100) return `${minutes} min`;
  return minutes < 72 * 60 ? `${Math.floor(minutes / 60)} h ${minutes % 60} min` : `${count(minutes / 1440)} days`;
});

export const interval = (ends: readonly [number, number] | undefined): string =>
  ends ? `${figure(ends[0])} to ${figure(ends[1])}` : NONE;

/** Smaller times are not dates but the elapsed times of a file that has none. */
export const isDate = (t: number): boolean => t >= 1e11;

/** UTC, as 1995-11-17 04:00:00. */
export const dateTime = known((t) =>
  isDate(t) ? new Date(t).toISOString().slice(0, 19).replace('T', ' ') : `${Number((t / 1000).toPrecision(6))} s`,
);

export const timeOfDay = known((t) => (isDate(t) ? dateTime(t).slice(11) : dateTime(t)));

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
