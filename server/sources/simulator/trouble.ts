import { DB_PER_LOG } from '../../stats/decibels.ts';
import type { Scenario, Schedule } from './scenarios.ts';

/** How long the present episode has run, or undefined between episodes. */
function secondsInto({ firstS, lastsS, everyS }: Schedule, elapsedS: number): number | undefined {
  const intoS = (elapsedS - firstS) % everyS;
  return elapsedS >= firstS && intoS < lastsS ? intoS : undefined;
}

function driftLossDb({ drift }: Scenario, elapsedS: number): number {
  return drift ? (drift.dbPerMin * (secondsInto(drift, elapsedS) ?? 0)) / 60 : 0;
}

/** The factor that drift, cloud, dropouts and vibration put on the power. */
export function troubleFactor(scenario: Scenario, elapsedS: number): number {
  const { fade, dropout, vibration } = scenario;
  if (dropout && secondsInto(dropout, elapsedS) !== undefined) return 0;
  const fadeDb = fade && secondsInto(fade, elapsedS) !== undefined ? fade.depthDb : 0;
  const shake = vibration ? vibration.depth * Math.sin(2 * Math.PI * vibration.frequencyHz * elapsedS) : 0;
  return Math.exp(-(driftLossDb(scenario, elapsedS) + fadeDb) / DB_PER_LOG) * (1 + shake);
}

/** The pointing error δ/Θ that explains the drift's loss, from I = exp[−4(δ/Θ)²]. */
export function driftOffset(scenario: Scenario, elapsedS: number): number {
  return Math.sqrt(driftLossDb(scenario, elapsedS) / DB_PER_LOG) / 2;
}
