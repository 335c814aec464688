import { appendFileSync, writeFileSync } from 'node:fs';
import { seededRandom } from '../../../server/stats/random.ts';

/** Set BENCH_SAMPLES lower for a quick look; the targets are for the default. */
export const SAMPLES = Number(process.env.BENCH_SAMPLES ?? 10_000_000);
export const START = Date.UTC(2024, 0, 1);
export const IN_FLIGHT = 8;
const FRAME = 1000;

/** Independent lognormal volts with four decimals, which no compressor can predict. */
export function voltsOf(length, seed = 1) {
  const { normal } = seededRandom(seed);
  return Array.from({ length }, () => Math.round(1e4 * Math.min(4.5, 1.2 * Math.exp(0.5 * normal()))) / 1e4);
}

/** Samples at 1 kHz, a frame's worth at a time. */
function* piecesOf(samples) {
  for (let id = 0; id < samples / FRAME; id++) yield { id, t0: START + id * FRAME, v: voltsOf(FRAME, id) };
}

export const encoded = (encode, samples = SAMPLES) =>
  Array.from(piecesOf(samples), (piece) => Buffer.from(encode(piece)));
export const asColumns = (piece) => JSON.stringify({ link: 'gold', rateHz: 1000, gain: 'low', ...piece });
export const asRows = ({ id, t0, v }) =>
  JSON.stringify({ id, link: 'gold', samples: v.map((volts, i) => ({ t: t0 + i, v: volts, gain: 'low' })) });

export function writeCsv(path, samples) {
  writeFileSync(path, 'time,volts,gain\n');
  for (const { t0, v } of piecesOf(samples)) {
    const second = new Date(t0).toISOString().slice(0, 20);
    appendFileSync(path, v.map((volts, i) => `${second}${String(i).padStart(3, '0')}Z,${volts},low\n`).join(''));
  }
}

/** Sends frames, eight in flight, and resolves at the last acknowledgement. */
export async function sendAll(server, frames) {
  const socket = await server.socket('ingest');
  let [sent, acked] = [0, 0];
  const sendNext = () => sent < frames.length && socket.send(frames[sent++], { binary: false });
  await new Promise((resolve, reject) => {
    socket.on('close', () => reject(new Error('the server hung up')));
    socket.on('message', (data) => {
      if (!(JSON.parse(data).stored > 0)) reject(new Error(`a frame was not stored: ${data}`));
      if (++acked === frames.length) resolve();
      else sendNext();
    });
    for (let i = 0; i < IN_FLIGHT; i++) sendNext();
  });
  socket.close();
}
