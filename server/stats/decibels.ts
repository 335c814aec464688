/** Decibels in one unit of ln(power). */
export const DB_PER_LOG = 10 / Math.LN10;

export const toDb = (ratio: number): number => 10 * Math.log10(ratio);
