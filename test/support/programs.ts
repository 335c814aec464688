import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/**
 * The path of the first of `names` that is installed. Without one it is undefined, for `describe.skipIf`,
 * and says so; in CI it throws, so that no test goes missing there.
 */
export function systemProgram(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter).concat('/usr/sbin');
  const path = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (path) return path;
  if (process.env.CI) throw new Error(`${names[0]} is not installed, and CI must run every test`);
  process.stderr.write(`\n*** SKIPPING tests that need ${names[0]}: it is not installed ***\n`);
}
