import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { START } from '../support/signals.ts';

/** The i-th frame of an endless run at 1 kHz. Its readings do not pack, so that it takes room. */
export const frameOf = (i, length = 1000, link = 'gold') => ({
  id: i,
  link,
  t0: START + i * length,
  rateHz: 1000,
  gain: 'low',
  v: Array.from({ length }, (_, k) => 2 + Math.sin(i * length + k)),
});

export async function storedSamples(server, link = 'gold') {
  const all = [];
  for (let from = 0; from !== null; ) {
    const { samples, next } = await server.get(`links/${link}/samples?limit=100000&from=${from}`);
    all.push(samples);
    from = next;
  }
  return all.flat();
}

export const healthOf = async (server) => (await server.request('/healthz')).status;
export const troublesOf = async (server) =>
  (await server.get('alarms')).alarms.filter(({ state }) => state !== 'returned').map(({ kind }) => kind);

function mountSmallDisk(megabytes) {
  const folder = mkdtempSync(join(tmpdir(), 'beaconwatch-disk-'));
  try {
    execFileSync('mount', ['-t', 'tmpfs', '-o', `size=${megabytes}m`, 'tmpfs', folder], { stdio: 'ignore' });
  } catch {
    rmSync(folder, { recursive: true });
    return null;
  }
  function remove() {
    execFileSync('umount', ['--lazy', folder]);
    rmSync(folder, { recursive: true });
  }
  return { folder, remove };
}

/** Mounting takes root, and a container may forbid it even then. */
export function canMount() {
  const disk = mountSmallDisk(1);
  disk?.remove();
  if (!disk) process.stderr.write('\n*** SKIPPING the test on a really full disk: a tmpfs cannot be mounted ***\n');
  return disk !== null;
}

/** A file system of its own, which goes when the running test ends. */
export function smallDisk(megabytes) {
  const { folder, remove } = mountSmallDisk(megabytes);
  onTestFinished(remove);
  return folder;
}
