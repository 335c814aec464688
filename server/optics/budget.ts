import { DB_PER_LOG } from '../stats/decibels.ts';
import { logVarianceOf } from '../stats/models/law.ts';
import { checkModel, checkSensitivity, type LinkModel } from './model.ts';
import { betaOf, type Conventions, pointingOf } from './pointing.ts';
import { logClearAirFactors, logClearAirNw, powerLaw, powerMoments } from './power.ts';
import { theoryWarnings, turbulenceOf } from './turbulence.ts';

export interface BudgetLine {
  section: string;
  label: string;
  value: number;
  unit: string;
  /** From the laser's power down, these add up to the clear-air power and then to the median. */
  db: number | null;
  dbUnit: 'dB' | 'dBm' | null;
}

export interface Budget {
  conventions: Conventions;
  beams: number;
  clearAirPowerNw: number;
  r0Cm: number;
  beta: number;
  scintillationLogVariance: number;
  /** The variance of ln(received power). */
  logVariance: number;
  medianPowerNw: number;
  meanPowerNw: number;
  normalizedSd: number;
  /** This and the next two are null without a sensitivity. */
  sensitivityNw: number | null;
  /** Of the median over the sensitivity. */
  marginDb: number | null;
  detectionProbability: number | null;
  /** Of lying more than 3 dB under the mean. */
  fade3dbProbability: number;
  lines: BudgetLine[];
  warnings: string[];
}

export interface BudgetOptions {
  conventions?: Conventions;
  sensitivityNw?: number | null;
}

type Figures = Omit<Budget, 'lines' | 'warnings'>;
type Line = Omit<BudgetLine, 'section'>;

const fact = (label: string, value: number, unit = ''): Line => ({ label, value, unit, db: null, dbUnit: null });
const factor = (label: string, log: number, unit = ''): Line => ({
  ...fact(label, Math.min(Math.exp(log), Number.MAX_VALUE), unit),
  db: log * DB_PER_LOG,
  dbUnit: 'dB',
});
const power = (label: string, log: number, unit: 'W' | 'nW'): Line => ({
  ...fact(label, Math.exp(log), unit),
  db: log * DB_PER_LOG + (unit === 'W' ? 30 : -60),
  dbUnit: 'dBm',
});
const inSections = (sections: Record<string, Line[]>): BudgetLine[] =>
  Object.entries(sections).flatMap(([section, lines]) => lines.map((line) => ({ section, ...line })));

function clearAirLines(model: LinkModel, conventions: Conventions): BudgetLine[] {
  const factors = logClearAirFactors(model);
  return inSections({
    Transmitter: [
      power('Laser power', factors.laser, 'W'),
      fact('Wavelength', model.wavelengthNm, 'nm'),
      fact(model.beams > 1 ? `Beams, with ${model.wander} wander` : 'Beams', model.beams),
      factor('Optical transmission', factors.transmitter),
      fact('Beam divergence', model.divergenceUrad, 'µrad'),
      fact('Pointing offset', model.offsetUrad, 'µrad'),
      ...(conventions === 'exact' ? [] : [factor('Pointing loss', pointingOf(model, conventions).logFixedLoss)]),
      fact('Pointing jitter', model.jitterUrad, 'µrad'),
    ],
    Path: [
      fact('Range', model.rangeKm, 'km'),
      factor('Propagation loss', factors.spreading, '/m²'),
      fact('Zenith angle', model.zenithDeg, 'deg'),
      fact('Transmission at zenith', model.zenithTransmission),
      factor('Atmospheric loss', factors.atmosphere),
    ],
    Receiver: [
      fact('Aperture diameter', model.apertureCm, 'cm'),
      factor('Aperture area', factors.aperture, 'm²'),
      factor('Optical transmission', factors.receiver),
      power('Clear-air power', logClearAirNw(model, conventions), 'nW'),
    ],
  });
}

function fadingLines(model: LinkModel, figures: Figures, logMedianNw: number, logMeanNw: number): BudgetLine[] {
  const { conventions, sensitivityNw, detectionProbability, scintillationLogVariance } = figures;
  const logClearAir = logClearAirNw(model, conventions);
  const logOneBeam = powerLaw({ ...model, beams: 1 }, conventions).quantile(0.5);
  const detection = (logSensitivity: number, probability: number) => [
    power('Sensitivity', logSensitivity, 'nW'),
    factor('Clear-air margin', logClearAir - logSensitivity),
    factor('Margin of the median', logMedianNw - logSensitivity),
    fact('Above sensitivity', 100 * probability, '%'),
  ];
  return inSections({
    Turbulence: [
      fact('Seeing', model.seeingUrad, 'µrad'),
      fact('Coherence length r0', figures.r0Cm, 'cm'),
      fact('Scintillation log-variance', scintillationLogVariance),
      fact('Pointing parameter β', figures.beta),
      factor('Reduction by scintillation', -scintillationLogVariance / 2),
      factor(
        conventions === 'exact' ? 'Reduction by jitter and offset' : 'Reduction by jitter',
        logOneBeam - logClearAir + scintillationLogVariance / 2,
      ),
      ...(model.beams > 1 ? [factor(`Gain from ${model.beams} beams`, logMedianNw - logOneBeam)] : []),
    ],
    'Received power': [
      power('Median', logMedianNw, 'nW'),
      power('Mean', logMeanNw, 'nW'),
      fact('Net log-variance', figures.logVariance),
      fact('Normalised SD', figures.normalizedSd),
      fact('Over 3 dB under the mean', 100 * figures.fade3dbProbability, '%'),
    ],
    Detection:
      sensitivityNw === null || detectionProbability === null
        ? []
        : detection(Math.log(sensitivityNw), detectionProbability),
  });
}

/** Table 1 of the GOLD paper, for any link. Throws a RangeError that starts with the name of an impossible field. */
export function linkBudget(
  input: LinkModel,
  { conventions = 'exact', sensitivityNw = null }: BudgetOptions = {},
): Budget {
  const model = checkModel(input);
  checkSensitivity(sensitivityNw);
  const { r0M, scintillationLogVariance } = turbulenceOf(model);
  const { logMeanNw, normalizedSd } = powerMoments(model, conventions);
  const law = powerLaw(model, conventions);
  const logMedianNw = law.quantile(0.5);
  const figures: Figures = {
    conventions,
    beams: model.beams,
    clearAirPowerNw: Math.exp(logClearAirNw(model, conventions)),
    r0Cm: 100 * r0M,
    beta: betaOf(model),
    scintillationLogVariance,
    logVariance: logVarianceOf(law),
    medianPowerNw: Math.exp(logMedianNw),
    meanPowerNw: Math.exp(logMeanNw),
    normalizedSd,
    sensitivityNw,
    marginDb: sensitivityNw === null ? null : (logMedianNw - Math.log(sensitivityNw)) * DB_PER_LOG,
    detectionProbability: sensitivityNw === null ? null : 1 - law.cdf(Math.log(sensitivityNw)),
    fade3dbProbability: law.cdf(logMeanNw - 3 / DB_PER_LOG),
  };
  const lines = [...clearAirLines(model, conventions), ...fadingLines(model, figures, logMedianNw, logMeanNw)];
  return { ...figures, lines, warnings: theoryWarnings([model]) };
}
