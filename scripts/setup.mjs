// Installs and builds whatever is missing or out of date, so that a fresh clone runs with one command.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });
const packagesIn = (lock) => (existsSync(lock) ? JSON.parse(readFileSync(lock, 'utf8')).packages : {});

/** By version and not by date, since a checkout touches the lock file without changing it. */
function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

if (!isInstalled()) {
  console.error('Installing dependencies. SQLite may have to be compiled, which takes a minute or two.');
  run('npm ci --include=dev');
}

const sources = [...['server', 'client', 'db', 'openmct', 'scripts'].flatMap(filesIn), 'package-lock.json'];
if (sources.some((path) => changedAt(path) > changedAt('dist/main.js'))) run('npm run --silent build');
