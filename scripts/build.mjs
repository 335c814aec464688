// Bundles the server and the browser application into dist/. With --watch, also runs the demo and restarts it.
import { spawn } from 'node:child_process';
import { rmSync } from 'node:fs';
import { context } from 'esbuild';

// Stands in for the tsconfig files, whose paths lead to type declarations and not to code.
const tsconfigRaw = { compilerOptions: { verbatimModuleSyntax: true, jsx: 'react-jsx', jsxImportSource: 'preact' } };
const common = { bundle: true, splitting: true, format: 'esm', logLevel: 'warning', tsconfigRaw };
const server = {
  ...common,
  entryPoints: { main: 'server/main.ts', worker: 'server/monitor/jobs/worker.ts' },
  outdir: 'dist',
  platform: 'node',
  target: 'node20',
  packages: 'external',
};

rmSync('dist', { recursive: true, force: true });
const builds = await Promise.all([server].map(context));
await Promise.all(builds.map((build) => build.rebuild()));

if (process.argv.includes('--watch')) {
  await Promise.all(builds.map((build) => build.watch()));
  spawn(process.execPath, ['--watch', 'dist/main.js', 'serve', '--demo'], { stdio: 'inherit' });
} else {
  await Promise.all(builds.map((build) => build.dispose()));
}
