import { InvalidArgumentError } from 'commander';

/** Parses an option's value as a finite number. */
export function number(text: string): number {
  if (text.trim() === '' || !Number.isFinite(Number(text))) throw new InvalidArgumentError('It must be a number.');
  return Number(text);
}

export function positiveNumber(text: string): number {
  if (number(text) <= 0) throw new InvalidArgumentError('It must be above 0.');
  return Number(text);
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

/** The closing part of a command's help. */
export const examples = (...lines: string[]): string =>
  `\nExample${lines.length > 1 ? 's' : ''}:\n${lines.map((line) => `  beaconwatch ${line}`).join('\n')}`;
