/** `count` readings of which we only know that ln(power) lay beyond `limit`. */
export interface Censored {
  limit: number;
  count: number;
}

/** The observed distribution of x = ln(power). */
export interface Distribution {
  /** `counts[i]` unclipped readings lay between `origin + i·binWidth` and the next edge. */
  origin: number;
  binWidth: number;
  counts: number[];
  /** Readings under the floor and over the rail, one entry for each limit that was in force. */
  below: Censored[];
  above: Censored[];
}
