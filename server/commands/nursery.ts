import { setFlagsFromString } from 'node:v8';

const CHECK_EVERY_MS = 2000;
const BUSY_SHARE = 0.1;

const allowGrowth = (isAllowed: boolean) => setFlagsFromString(`--semi-space-growth-factor=${isAllowed ? 2 : 1}`);

/**
 * Left to itself, V8 grows its space for young objects by 30 MB while modules load, and a quiet server never gives
 * that back. Kept small, it doubles a busy server's time in garbage collection. So it may grow only while there is work.
 */
export function growNurseryOnlyWhenBusy(): void {
  allowGrowth(false);
  let last = performance.eventLoopUtilization();
  setInterval(() => {
    allowGrowth(performance.eventLoopUtilization(last).utilization > BUSY_SHARE);
    last = performance.eventLoopUtilization();
  }, CHECK_EVERY_MS).unref();
}
