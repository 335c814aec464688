// Installs and builds whatever is missing or out of date, so that a fresh clone runs with one command.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
const run = (command) => execSync(command, { stdio: ['ignore', 2, 2] });

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  console.error('Installing dependencies. SQLite may have to be compiled, which takes a minute or two.');
  run('npm ci --include=dev');
}

const sources = [...['server', 'client', 'db', 'scripts'].flatMap(filesIn), 'package-lock.json'];
if (sources.some((path) => changedAt(path) > changedAt('dist/main.js'))) run('npm run --silent build');
