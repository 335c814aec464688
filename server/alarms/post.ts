import { unescape as decodeLeniently } from 'node:querystring';
import { Observable, of, type SchedulerLike, timeout } from 'rxjs';

/** A webhook's address is a secret, so no reason holds it. */
export interface Failure {
  reason: string;
  /** The receiver understood the message and will never take it. */
  isHopeless: boolean;
}

const TIMEOUT_S = 10;
const HOPELESS_STATUSES = [400, 413, 422];

/** Posts JSON, and gives null if it was accepted. It never errs, and unsubscribing abandons the request. */
export function post(url: string, body: string, scheduler: SchedulerLike): Observable<Failure | null> {
  const late: Failure = { reason: `it gave no answer in ${TIMEOUT_S} s`, isHopeless: false };
  return new Observable<Failure | null>((subscriber) => {
    const controller = new AbortController();
    void request(url, body, controller.signal).then((failure) => {
      subscriber.next(failure);
      subscriber.complete();
    });
    return () => controller.abort();
  }).pipe(timeout({ first: 1000 * TIMEOUT_S, with: () => of(late), scheduler }));
}

async function request(url: string, body: string, signal: AbortSignal): Promise<Failure | null> {
  const address = new URL(url);
  const headers: Record<string, string> = { 'content-type': 'application/json' };
  if (address.username || address.password) {
    const credentials = decodeLeniently(`${address.username}:${address.password}`);
    headers.authorization = `Basic ${Buffer.from(credentials).toString('base64')}`;
    Object.assign(address, { username: '', password: '' });
  }
  try {
    const response = await fetch(address, { method: 'POST', headers, body, redirect: 'manual', signal });
    await response.body?.cancel();
    const { ok, status } = response;
    return ok ? null : { reason: `it answered ${status}`, isHopeless: HOPELESS_STATUSES.includes(status) };
  } catch (error) {
    const code = (error as { cause?: { code?: string } }).cause?.code;
    return { reason: `it cannot be reached${code ? ` (${code})` : ''}`, isHopeless: false };
  }
}
