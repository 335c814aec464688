import { clamp } from '../stats/models/law.ts';
import { minimizeBetween } from '../stats/models/minimize.ts';
import { checkModel, checkSensitivity, type LinkModel, MAX_BEAMS, MIN_DIVERGENCE_URAD } from './model.ts';
import { type Conventions, wanderUrad } from './pointing.ts';
import { powerLaw } from './power.ts';

export interface Goal {
  sensitivityNw: number;
  /** The wanted share of the time above the sensitivity. */
  availability: number;
  conventions?: Conventions;
}

/** Each piece of advice changes one thing and leaves the rest of the link as it is. */
export interface Advice {
  availability: number;
  /** The share of the time under the sensitivity, as the link stands. */
  outage: number;
  bestDivergenceUrad: number;
  outageAtBestDivergence: number;
  /** Null when 16 beams are not enough. */
  beamsNeeded: number | null;
  /** Null when no finite power is enough. */
  powerNeededW: number | null;
}

const LEAST_OUTAGE = 1e-7;
const MOST_OUTAGE = 0.99;
const MOST_AVAILABILITY = 0.999999;

const outageOf = (model: LinkModel, goal: Goal): number =>
  powerLaw(model, goal.conventions).cdf(Math.log(goal.sensitivityNw));

/** The outage, continued by the margin where the outage itself is too near 0 or 1 to show a slope. */
function shortfall(model: LinkModel, goal: Goal): number {
  const law = powerLaw(model, goal.conventions);
  const logSensitivity = Math.log(goal.sensitivityNw);
  const outage = law.cdf(logSensitivity);
  const limit = clamp(outage, LEAST_OUTAGE, MOST_OUTAGE);
  return limit === outage ? outage : limit + logSensitivity - law.quantile(limit);
}

/** A narrow beam wanders off the receiver and a wide one spreads its power thin. */
function bestDivergenceUrad(model: LinkModel, goal: Goal): number {
  const errorUrad = Math.hypot(wanderUrad(model), model.offsetUrad);
  const logOfTimes = (times: number) => Math.log(Math.max(times * errorUrad, MIN_DIVERGENCE_URAD));
  const cost = (log: number) => shortfall({ ...model, divergenceUrad: Math.exp(log) }, goal);
  return Math.exp(minimizeBetween(cost, logOfTimes(0.2), logOfTimes(15), 0.01));
}

/** Bisects, since more beams can do harm only where one beam already does best. */
function beamsNeeded(model: LinkModel, goal: Goal): number | null {
  const suffice = (beams: number) => outageOf({ ...model, beams }, goal) <= 1 - goal.availability;
  if (suffice(1)) return 1;
  let [tooFew, enough] = [1, MAX_BEAMS + 1];
  while (enough - tooFew > 1) {
    const beams = Math.floor((tooFew + enough) / 2);
    if (suffice(beams)) enough = beams;
    else tooFew = beams;
  }
  return enough > MAX_BEAMS ? null : enough;
}

export function advise(input: LinkModel, goal: Goal): Advice {
  const model = checkModel(input);
  const { sensitivityNw, availability } = goal;
  checkSensitivity(sensitivityNw);
  if (!(availability >= 0.01 && availability <= MOST_AVAILABILITY)) {
    throw new RangeError(`availability must be a share from 0.01 to ${MOST_AVAILABILITY}`);
  }
  const law = powerLaw(model, goal.conventions);
  const divergenceUrad = bestDivergenceUrad(model, goal);
  const powerW = (model.powerW * sensitivityNw) / Math.exp(law.quantile(1 - availability));
  return {
    availability,
    outage: law.cdf(Math.log(sensitivityNw)),
    bestDivergenceUrad: divergenceUrad,
    outageAtBestDivergence: outageOf({ ...model, divergenceUrad }, goal),
    beamsNeeded: beamsNeeded(model, goal),
    powerNeededW: Number.isFinite(powerW) ? powerW : null,
  };
}
