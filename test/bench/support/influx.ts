import { once } from 'node:events';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { systemProgram } from '../../support/programs.ts';
import { folder, start } from './processes.ts';
import { IN_FLIGHT } from './samples.ts';

export const influxd = systemProgram('influxd');

export const asLines = ({ t0, v }) => v.map((volts, i) => `power,link=gold,gain=low v=${volts} ${t0 + i}`).join('\n');

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Its defaults, but that it is private, quiet, and packs its files soon after the last write. */
const configOf = (home, rpcPort, httpPort) => `
reporting-enabled = false
reporting-disabled = true
bind-address = "127.0.0.1:${rpcPort}"
[meta]
dir = "${home}/meta"
[data]
dir = "${home}/data"
wal-dir = "${home}/wal"
query-log-enabled = false
cache-snapshot-write-cold-duration = "2s"
compact-full-write-cold-duration = "3s"
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:${httpPort}"
log-enabled = false
`;

const filesIn = (path, ending) =>
  readdirSync(path, { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => statSync(join(path, name), { throwIfNoEntry: false })?.size ?? 0);

export async function startInflux() {
  const [home, config, port] = [join(folder, 'influx'), join(folder, 'influx.conf'), await freePort()];
  writeFileSync(config, configOf(home, await freePort(), port));
  const { stop } = start(influxd, ['run', '-config', config]);
  const agent = new Agent({ keepAlive: true });

  async function post(path, body) {
    const [response] = await once(
      request({ host: '127.0.0.1', port, path, method: 'POST', agent }).end(body),
      'response',
    );
    const answer = await text(response);
    if (response.statusCode >= 300) throw new Error(`InfluxDB: ${answer}`);
    return answer;
  }
  const query = async (q) => JSON.parse(await post(`/query?db=bench&epoch=ms&q=${encodeURIComponent(q)}`)).results[0];
  for (let tries = 0; !(await query('CREATE DATABASE bench').catch(() => null)); tries++) {
    if (tries > 100) throw new Error('InfluxDB did not start');
    await sleep(200);
  }

  return {
    stop,
    query,
    async write(bodies) {
      const queue = bodies.values();
      const lane = async () => {
        for (const body of queue) await post('/write?db=bench&precision=ms', body);
      };
      await Promise.all(Array.from({ length: IN_FLIGHT }, lane));
    },
    /** Once its log is empty and its data is compacted into one file. */
    async packedBytes() {
      for (let tries = 0; tries < 120; tries++) {
        const files = filesIn(home, '.tsm');
        if (files.length === 1 && filesIn(home, '.wal').every((bytes) => bytes === 0)) return files[0];
        await sleep(500);
      }
      throw new Error('InfluxDB did not compact its files');
    },
  };
}
