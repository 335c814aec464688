import { defer, type SchedulerLike, Subscription, timer } from 'rxjs';
import type { Delivery, Outbox } from '../../db/alarms.ts';
import { messageOf } from '../telemetry/errors.ts';
import type { Logger } from '../telemetry/logger.ts';
import { testBody } from './messages.ts';
import type { Webhook } from './settings.ts';

export interface WebhookState {
  name: string;
  format: Webhook['format'];
  waiting: number;
  lastError: string | null;
}

const TIMEOUT_MS = 10_000;
const MAX_RETRY_MS = 60_000;
/** An alarm this old helps nobody, and would only hold up newer ones. */
const GIVE_UP_MS = 24 * 3_600_000;
/** The receiver understood the message and will never take it. */
const HOPELESS = new Set([400, 413, 422]);

interface Failure {
  reason: string;
  isHopeless: boolean;
}

/** A webhook's address is a secret, so no reason given here holds it. */
async function post({ url }: Webhook, body: string): Promise<Failure | null> {
  const address = new URL(url);
  const headers: Record<string, string> = { 'content-type': 'application/json' };
  if (address.username) {
    headers.authorization = `Basic ${Buffer.from(decodeURIComponent(`${address.username}:${address.password}`)).toString('base64')}`;
    Object.assign(address, { username: '', password: '' });
  }
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch(address, { method: 'POST', headers, body, redirect: 'manual', signal });
    await response.body?.cancel();
    return response.ok ? null : { reason: `it answered ${response.status}`, isHopeless: HOPELESS.has(response.status) };
  } catch (error) {
    const code = (error as { cause?: { code?: string } }).cause?.code;
    return { reason: code ? `it cannot be reached (${code})` : messageOf(error), isHopeless: false };
  }
}

export type Courier = ReturnType<typeof createCourier>;

/** Takes one webhook's messages out of the outbox, in order, each until it has been accepted. */
export function createCourier(webhook: Webhook, outbox: Outbox, scheduler: SchedulerLike, logger: Logger) {
  const { name, format } = webhook;
  /** Messages that could not be put in the outbox, because the database is the very trouble they report. */
  const inMemory: Delivery[] = [];
  let [deliveredThrough, failures] = [0, 0];
  let lastError: string | null = null;
  let work = Subscription.EMPTY;
  let isStopped = false;

  function wake(): void {
    if (!work.closed || isStopped) return;
    const next = outbox.oldestAfter(name, deliveredThrough) ?? inMemory[0];
    if (!next) return;
    work = defer(() => post(webhook, next.body)).subscribe((failure) => {
      const isOver = !failure || failure.isHopeless || scheduler.now() - next.createdAt > GIVE_UP_MS;
      if (failure && (isOver || failures === 0)) {
        logger.warn(
          `Webhook ${name}: ${failure.reason}; ${isOver ? 'the message is dropped' : 'it will be tried again'}`,
        );
      }
      lastError = failure?.reason ?? null;
      failures = isOver ? 0 : failures + 1;
      if (isOver) remove(next);
      work = timer(isOver ? 0 : Math.min(MAX_RETRY_MS, 500 * 2 ** failures), scheduler).subscribe(() => {
        work = Subscription.EMPTY;
        wake();
      });
    });
  }

  function remove(delivery: Delivery): void {
    if (delivery === inMemory[0]) return void inMemory.shift();
    deliveredThrough = delivery.id;
    try {
      outbox.removeThrough(name, deliveredThrough);
    } catch {
      // The next removal takes this one with it. At worst a restart sends it twice.
    }
  }

  return {
    webhook,
    wake,
    carry(body: string): void {
      inMemory.push({ id: 0, createdAt: scheduler.now(), body });
      wake();
    },
    /** Sends a test message now, and gives the reason if that fails. */
    test: async () => (await post(webhook, testBody(webhook, scheduler.now())))?.reason ?? null,
    state: (): WebhookState => ({ name, format, waiting: outbox.count(name) + inMemory.length, lastError }),
    stop(): void {
      isStopped = true;
      work.unsubscribe();
    },
  };
}
