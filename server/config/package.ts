import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

export const VERSION: string = require('beaconwatch/package.json').version;

/** A file that ships with the package, wherever that is installed. */
export const packagePath = (...parts: string[]): string =>
  join(dirname(require.resolve('beaconwatch/package.json')), ...parts);
