import { DB_PER_LOG } from '../stats/decibels.ts';
import { meanOfCopies, product } from '../stats/models/convolution.ts';
import { type Law, lognormal, scaled } from '../stats/models/law.ts';
import type { LinkModel } from './model.ts';
import { betaOf, type Conventions, pointingOf } from './pointing.ts';
import { airMass, turbulenceOf } from './turbulence.ts';

/** A distribution of power for a chart, at levels evenly spaced in dB. */
export interface PowerCurve {
  powerNw: number[];
  densityPerDb: number[];
  cumulative: number[];
}

const LOG_NW_PER_W = Math.log(1e9);
/** Under this the median lies thousands of dB down, and the distribution outgrows its grid. */
const LEAST_BETA = 0.001;
const CURVE_POINTS = 121;
const CURVE_SPAN_DB = 70;

/** ln of each factor in P₀ = η_tx η_rx η₀^secθ (4/π) A_R P_T / (ZΘ)², which is in watts. */
export const logClearAirFactors = (model: LinkModel) => ({
  laser: Math.log(model.powerW),
  transmitter: Math.log(model.transmitEfficiency),
  spreading: Math.log(4 / Math.PI / (model.rangeKm * 1e3 * model.divergenceUrad * 1e-6) ** 2),
  atmosphere: airMass(model) * Math.log(model.zenithTransmission),
  aperture: Math.log(Math.PI * (model.apertureCm / 200) ** 2),
  receiver: Math.log(model.receiveEfficiency),
});

export const logClearAirNw = (model: LinkModel, conventions: Conventions): number =>
  Object.values(logClearAirFactors(model)).reduce((sum, factor) => sum + factor, LOG_NW_PER_W) +
  pointingOf(model, conventions).logFixedLoss;

/** What a perfectly pointed beam delivers through still air. */
export const clearAirPowerNw = (model: LinkModel): number => Math.exp(logClearAirNw(model, 'exact'));

/** The mean of the received power P₀·I·S, as ln(nW), and its standard deviation as a share of that mean. */
export function powerMoments(model: LinkModel, conventions: Conventions = 'exact') {
  const { logMoment } = pointingOf(model, conventions);
  const pointing = Math.max(Math.expm1(logMoment(2) - 2 * logMoment(1)), 0);
  const scintillation = Math.expm1(turbulenceOf(model).scintillationLogVariance);
  const variance =
    (model.wander === 'common' ? pointing : pointing / model.beams) + ((1 + pointing) * scintillation) / model.beams;
  if (!Number.isFinite(variance)) {
    const cause = Number.isFinite(pointing)
      ? 'seeingUrad is too large at this zenith angle'
      : 'offsetUrad is too large for this divergence';
    throw new RangeError(`${cause}: the fluctuations are beyond calculation`);
  }
  if (betaOf(model) < LEAST_BETA) {
    throw new RangeError('divergenceUrad is too small for this seeing and jitter: the beam would hardly ever arrive');
  }
  return { logMeanNw: logClearAirNw(model, conventions) + logMoment(1), normalizedSd: Math.sqrt(variance) };
}

/** The search for the best divergence asks for the same scintillation again and again. */
let latest: { logVariance: number; beams: number; law: Law } | undefined;

function scintillationOf(logVariance: number, beams: number): Law {
  if (latest?.logVariance !== logVariance || latest.beams !== beams) {
    latest = { logVariance, beams, law: meanOfCopies(lognormal(-logVariance / 2, logVariance), beams) };
  }
  return latest.law;
}

/** The distribution of ln(received power in nW). The beams share the laser's power equally. */
export function powerLaw(model: LinkModel, conventions: Conventions = 'exact'): Law {
  const logVariance = turbulenceOf(model).scintillationLogVariance;
  const pointing = pointingOf(model, conventions);
  const fading =
    model.wander === 'common'
      ? product(scintillationOf(logVariance, model.beams), pointing)
      : meanOfCopies(product(scintillationOf(logVariance, 1), pointing), model.beams);
  return scaled(fading, logClearAirNw(model, conventions));
}

/** From a cumulative probability of 10⁻⁵ to one of 0.9999. */
export function curveOf(law: Law): PowerCurve {
  const high = law.quantile(0.9999);
  const low = Math.max(law.quantile(1e-5), high - CURVE_SPAN_DB / DB_PER_LOG);
  const step = (high - low) / (CURVE_POINTS - 1);
  const levels = Array.from({ length: CURVE_POINTS }, (_, i) => low + i * step);
  return {
    powerNw: levels.map(Math.exp),
    densityPerDb: levels.map((x) => Math.max(law.cdf(x + step / 2) - law.cdf(x - step / 2), 0) / (step * DB_PER_LOG)),
    cumulative: levels.map(law.cdf),
  };
}
