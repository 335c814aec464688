import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { systemProgram } from './programs.ts';
import { scratchFolder } from './scratch.ts';

/** For `describe.skipIf(!socat)`. */
export const socat = systemProgram('socat');

/** A serial device at `path`, on a pseudo-terminal. It starts plugged in, and goes when the running test ends. */
export async function serialDevice() {
  const path = join(scratchFolder(), 'tty');
  let child = null;

  async function plug() {
    child = spawn(socat, ['-u', 'STDIN', `PTY,link=${path},rawer`], { stdio: ['pipe', 'ignore', 'inherit'] });
    // Bytes on their way when the device is unplugged are meant to be lost.
    child.stdin.on('error', () => {});
    await expect.poll(() => existsSync(path)).toBe(true);
  }

  async function unplug() {
    if (!child?.kill('SIGKILL')) return;
    await once(child, 'exit');
    rmSync(path, { force: true });
  }

  onTestFinished(unplug);
  await plug();
  return { path, plug, unplug, write: (bytes) => child.stdin.write(bytes) };
}
