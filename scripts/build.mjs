// Bundles the server and the browser application into dist/. With --watch, also runs the demo and restarts it.
import { existsSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { forBrowser, forNode } from './bundling.mjs';
import { watch } from './watch.mjs';

const server = {
  ...forNode,
  entryPoints: { main: 'server/main.ts', worker: 'server/monitor/jobs/worker.ts' },
  outdir: 'dist',
};
const client = {
  ...forBrowser,
  entryPoints: ['client/main.tsx', 'client/style.css', 'client/index.html', 'client/icon.svg'],
  loader: { '.html': 'copy', '.svg': 'copy' },
  outdir: 'dist/client',
};
const browser = existsSync('client/main.tsx') ? [client] : [];

rmSync('dist', { recursive: true, force: true });
const [mode, ...serveFlags] = process.argv.slice(2);
if (mode === '--watch') await watch(server, browser, serveFlags);
else await Promise.all([server, ...browser].map((options) => build(options)));
