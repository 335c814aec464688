import { pino } from 'pino';
import pretty from 'pino-pretty';
import type { Logger } from '../telemetry/logger.ts';

/** Logs to standard error: for a person on a terminal, otherwise a JSON object a line. */
export function createLogger(): Logger {
  const destination = process.stderr.isTTY
    ? pretty({ destination: 2, sync: true, translateTime: 'UTC:HH:MM:ss', singleLine: true })
    : process.stderr;
  const formatters = { level: (level: string) => ({ level }) };
  return pino({ base: null, formatters, timestamp: pino.stdTimeFunctions.isoTime }, destination);
}
