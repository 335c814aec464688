import type { LinkModel } from '../../server/optics/model.ts';

export interface Control {
  /** Its name in the URL. */
  key: string;
  label: string;
  unit: string;
  /** The slider's range, which widens to take in the link's own value. A typed value may lie outside it. */
  min: number;
  max: number;
  isWhole?: boolean;
  of(model: LinkModel): number;
  set(value: number): Partial<LinkModel>;
}

type Field = 'seeingUrad' | 'divergenceUrad' | 'powerW' | 'beams' | 'rangeKm' | 'offsetUrad' | 'jitterUrad';

const field = (key: Field, label: string, unit: string, min: number, max: number): Control => ({
  key,
  label,
  unit,
  min,
  max,
  of: (model) => model[key],
  set: (value) => ({ [key]: value }),
});

export const CONTROLS: Control[] = [
  field('seeingUrad', 'Seeing', 'µrad', 1, 25),
  field('divergenceUrad', 'Divergence', 'µrad', 5, 100),
  field('powerW', 'Power', 'W', 0.1, 50),
  { ...field('beams', 'Beams', '', 1, 16), isWhole: true },
  {
    key: 'elevationDeg',
    label: 'Elevation',
    unit: '°',
    min: 5,
    max: 90,
    of: ({ zenithDeg }) => Number((90 - zenithDeg).toFixed(6)),
    set: (value) => ({ zenithDeg: 90 - value }),
  },
  field('rangeKm', 'Range', 'km', 400, 42_000),
  field('offsetUrad', 'Pointing offset', 'µrad', 0, 20),
  field('jitterUrad', 'Pointing jitter', 'µrad', 0, 20),
];
