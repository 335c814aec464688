import type { Scale } from './detector.ts';

/** Bits. `gap` marks the first sample after one; `dropout` replaces `belowFloor`. */
export const Flag = { saturated: 1, belowFloor: 2, dropout: 4, gap: 8 } as const;

export type FlagName = keyof typeof Flag;
export const FLAG_NAMES = Object.keys(Flag) as [FlagName, ...FlagName[]];

export const flagNames = (bits: number): FlagName[] => (bits ? FLAG_NAMES.filter((name) => bits & Flag[name]) : []);

export const railFlag = (reading: number, { floor, ceiling }: Scale): number =>
  reading >= ceiling ? Flag.saturated : reading <= floor ? Flag.belowFloor : 0;

/** A step between samples is a gap when it is longer than this. */
export const gapLimitMs = (usualStepMs: number, gapS: number): number => Math.max(1000 * gapS, 2.5 * usualStepMs);
