import type { Alarm, LogEntry } from './lifecycle.ts';
import { rankOf, type Webhook } from './settings.ts';

/** A shelved alarm is one that nobody wants to hear of, beyond the fact that it was shelved. */
export const isWanted = (webhook: Webhook, { severity, state, action }: LogEntry): boolean =>
  rankOf(severity) >= rankOf(webhook.minSeverity) && (state !== 'shelved' || action === 'shelved');

/** Slack reads these three as markup, such as <!channel>. */
const forSlack = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');

const slackBody = (text: string) => JSON.stringify({ text: forSlack(text), mrkdwn: false });

export function alarmBody({ format }: Webhook, alarm: Alarm, { action, t, by, note }: LogEntry): string {
  const signed = by === null ? '' : ` by ${by}${note ? ` (${note})` : ''}`;
  const what = action === 'returned' ? 'back to normal' : action;
  const text = `${alarm.severity.toUpperCase()} on ${alarm.link ?? 'the server'}, ${what}${signed}. ${alarm.message}`;
  // The same id comes again if a delivery is repeated, so that a receiver can tell.
  const id = `${alarm.id}-${action}-${t}`;
  return format === 'slack' ? slackBody(text) : JSON.stringify({ type: 'alarm', id, action, t, by, note, text, alarm });
}

export function testBody({ format }: Webhook, t: number): string {
  const text = 'This is a test from Beaconwatch. Nothing is wrong.';
  return format === 'slack' ? slackBody(text) : JSON.stringify({ type: 'test', t, text });
}
