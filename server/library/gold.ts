import { loadConfig } from '../config/load.ts';
import type { LinkModel } from '../optics/model.ts';
import type { LinkSettings } from '../pipeline/settings.ts';

/** The bundled GOLD link, as a new object each time. It serves as the options of `analyzeSamples`. */
export function goldLink(): Pick<LinkSettings, 'detector' | 'windows' | 'thresholds'> & { model: LinkModel } {
  const { detector, windows, thresholds, model } = loadConfig().links.get('gold')!.settings;
  return { detector, windows, thresholds, model: model as LinkModel };
}
