import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { parse, stringify } from 'yaml';
import { startCli } from './cli.ts';
import { scratchFolder } from './scratch.ts';

/** The bundled link's section, to build configurations from. */
export const goldLink = () => parse(readFileSync('config/gold.yaml', 'utf8')).links.gold;

/** Writes a configuration, which has the GOLD link unless it names its own. */
export function writeConfig(config, folder = scratchFolder()) {
  const path = join(folder, 'config.yaml');
  writeFileSync(path, stringify({ links: { gold: goldLink() }, ...config }));
  return path;
}

/** Starts the real server, on a free port and a new database unless told. It ends with the test. */
export async function startServer({
  config = undefined,
  db = join(scratchFolder(), 'test.db'),
  port = 0,
  args = [],
  env = {},
} = {}) {
  const configArgs = config ? ['--config', writeConfig(config)] : [];
  const running = startCli(['serve', '--port', port, '--db', db, ...configArgs, ...args], { env });
  await expect.poll(() => running.output.stdout.includes('running at') || running.child.exitCode !== null).toBe(true);
  const url = /https?:\S+/.exec(running.output.stdout)?.[0];
  if (!url) throw new Error(`the server did not start: ${(await running.exited).stderr}`);

  const request = (path, options = {}) => fetch(new URL(path, `${url}api/v1/`), options);
  async function json(path, options = {}) {
    const response = await request(path, options);
    if (!response.ok) throw new Error(`${path}: ${response.status} ${await response.text()}`);
    return response.json();
  }
  return {
    ...running,
    url,
    db,
    /** Paths are relative to /api/v1/. `get` and `post` throw unless the answer is a success. */
    request,
    get: json,
    post: (path, body, headers = {}) => json(path, { method: 'POST', body: JSON.stringify(body), headers }),
    socket: (path, options = {}) => openSocket(`${url.replace('http', 'ws')}api/v1/${path}`, options),
    /** Starts another on the same database and port, once this one has been stopped. */
    again: (changes = {}) => startServer({ config, db, port: Number(new URL(url).port), args, env, ...changes }),
  };
}

/** A socket whose JSON messages gather in `messages`. On the ingest socket, `send` gives the frame's reply. */
export async function openSocket(url, options = {}) {
  const socket = new WebSocket(url, options);
  const [messages, waiting] = [[], []];
  socket.on('message', (data) => {
    messages.push(JSON.parse(data));
    waiting.shift()?.(messages.at(-1));
  });
  onTestFinished(() => socket.on('error', () => {}).terminate());
  await once(socket, 'open');
  function send(frame) {
    socket.send(typeof frame === 'string' ? frame : JSON.stringify(frame));
    return new Promise((resolve) => waiting.push(resolve));
  }
  return { socket, messages, send };
}
