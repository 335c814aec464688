// Installs the package as a user would, outside the checkout, and tries it: from `npm pack`, then from a git URL.
// The git URL gives the last commit. It takes minutes where SQLite has to be compiled, so it is not part of `npm test`.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';

const PAGES = [
  '',
  'main.js',
  'style.css',
  'icon.svg',
  'licenses.txt',
  'openmct-plugin.js',
  'api/v1/links/gold/samples',
];
const USE_LIBRARY = `import { goldLink, linkBudget } from 'beaconwatch'; console.log(linkBudget(goldLink().model).beams)`;

// What `npm run` exports would make the inner npm take the checkout for its project.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => name !== 'npm_config_local_prefix'));
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();

async function hasDemoSamples(url) {
  for (let tries = 0; tries < 100; tries++) {
    const { samples } = await (await fetch(`${url}api/v1/links/demo/samples?limit=1`)).json();
    if (samples.length > 0) return true;
    await sleep(200);
  }
  return false;
}

async function tryDemo(cwd) {
  const command = join(cwd, 'node_modules/.bin/beaconwatch');
  const server = spawn(command, ['serve', '--demo', '--port', '0'], { cwd, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(server, 'exit');
  try {
    const [line] = await Promise.race([once(createInterface(server.stdout), 'line'), exited]);
    const url = /http\S+/.exec(line)?.[0];
    assert(url, 'the server did not start');
    for (const page of PAGES) assert.equal((await fetch(url + page)).status, 200, `/${page} is missing`);
    assert(await hasDemoSamples(url), 'the demo stored no sample');
  } finally {
    server.kill();
  }
  assert.deepEqual(await exited, [0, null], 'the server did not stop cleanly');
}

async function tryInstall(project, source) {
  console.log(`Installing ${source}`);
  mkdirSync(project);
  const allowScripts = { 'better-sqlite3': true, '@serialport/bindings-cpp': true };
  writeFileSync(join(project, 'package.json'), JSON.stringify({ private: true, allowScripts }));
  run(project, 'npm', 'install', '--no-audit', '--no-fund', source);
  await tryDemo(project);
  assert.equal(run(project, process.execPath, '--input-type=module', '-e', USE_LIBRARY), '2');
  const installed = join(project, 'node_modules/beaconwatch');
  const { exports } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  assert.match(readFileSync(join(installed, exports['.'].types), 'utf8'), /createSender/);
  console.log('It serves the demo, and the library loads');
}

const folder = mkdtempSync(join(tmpdir(), 'beaconwatch-install-'));
try {
  const tarball = run('.', 'npm', 'pack', '--silent', '--pack-destination', folder);
  const commit = run('.', 'git', 'rev-parse', 'HEAD');
  await tryInstall(join(folder, 'packed'), join(folder, tarball));
  await tryInstall(join(folder, 'cloned'), `git+${pathToFileURL('.')}#${commit}`.replace('/#', '#'));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
