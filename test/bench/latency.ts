// From a sample leaving its sender to its reaching a viewer, with 100 links at 1 Hz and a viewer on each.
import assert from 'node:assert/strict';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { folder, startServer } from './support/processes.ts';
import { quantile, report, secondsOf } from './support/report.ts';
import { SAMPLES, START, sendAll, voltsOf, writeCsv } from './support/samples.ts';

const LINKS = Array.from({ length: 100 }, (_, i) => `link${i}`);
const HEAD_START_S = 1200;

const csv = join(folder, 'samples.csv');
writeCsv(csv, SAMPLES);
const server = await startServer('latency', ['gold', ...LINKS]);
const post = (path, body) => server.json(path, { method: 'POST', body: JSON.stringify(body) });

// Every link is in mid-pass, with a full window to fit.
const volts = voltsOf(10_000);
const t0 = Date.now() - 1000 * HEAD_START_S;
await sendAll(
  server,
  LINKS.map((link, i) => JSON.stringify({ link, t0, rateHz: 1, gain: 'low', v: voltsOf(HEAD_START_S, i) })),
);

let delays = [];
const underWay = new Map();

async function connect(link) {
  const [sender, viewer] = [await server.socket('ingest'), await server.socket(`live?link=${link}`)];
  viewer.on('message', (data) => {
    if (!data.includes('"samples":[{')) return;
    for (const { from } of JSON.parse(data).samples[0].buckets) {
      delays.push(performance.now() - underWay.get(`${link} ${from}`));
      underWay.delete(`${link} ${from}`);
    }
  });
  return function send() {
    const t = Date.now();
    underWay.set(`${link} ${t}`, performance.now());
    sender.send(JSON.stringify({ link, samples: [{ t, v: volts[t % volts.length], gain: 'low' }] }));
  };
}

const senders = await Promise.all(LINKS.map(connect));
const timers = [];
for (const send of senders) {
  timers.push(setInterval(send, 1000));
  await sleep(1000 / LINKS.length - 1);
}
await sleep(5000);

async function during(name, atMost, work) {
  delays = [];
  const seconds = await secondsOf(work);
  await sleep(500);
  report(`${name} (${seconds.toFixed(0)} s): median`, quantile(delays, 0.5), 'ms');
  report('  p99', quantile(delays, 0.99), 'ms', { atMost });
}

await during('Nothing else running', 50, () => sleep(20_000));

await during('During an upload and import', 250, async () => {
  const { id } = await server.json('uploads', { method: 'POST', body: createReadStream(csv), duplex: 'half' });
  assert.equal((await post(`uploads/${id}/import`, { link: 'gold' })).stored, SAMPLES);
});
const [{ id }] = (await server.json('passes?link=gold')).passes;

await during('During a re-analysis', 250, async () => {
  await post('ingest', { link: 'gold', samples: [{ t: START + 0.5, v: 1, gain: 'low' }] });
  assert.equal((await server.json(`passes/${id}`)).counts.samples, SAMPLES + 1);
});

await during('During an export', 250, async () => {
  let bytes = 0;
  for await (const piece of (await server.request(`passes/${id}/export`)).body) bytes += piece.length;
  assert(bytes > 40 * SAMPLES);
});

for (const timer of timers) clearInterval(timer);
await sleep(1000);
report('Samples that never reached their viewer', underWay.size, '', { atMost: 0 });
await server.stop();
