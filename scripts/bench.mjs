// Runs the named benchmarks of test/bench, or all of them in turn.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { build } from 'esbuild';
import { forNode } from './bundling.mjs';

// Inside the project, so that packages resolve, and as deep as test/bench, so that relative paths do.
const OUT = '.cache/bench';

const known = readdirSync('test/bench').flatMap((file) => (file.endsWith('.ts') ? [file.slice(0, -3)] : []));
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown) {
  console.error(`error: there is no benchmark "${unknown}"; there are ${known.join(', ')}`);
  process.exit(2);
}

for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n# ${name}`);
  await build({ ...forNode, entryPoints: [`test/bench/${name}.ts`], outdir: OUT });
  const { status } = spawnSync(process.execPath, ['--expose-gc', `${OUT}/${name}.js`], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
