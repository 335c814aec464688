import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import iconv from 'iconv-lite';
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } from 'yaml';
import type { z } from 'zod';
import { InputError, messageOf } from '../telemetry/errors.ts';
import { packagePath } from './package.ts';
import { type Config, configSchema } from './schema.ts';

/** Reads and checks a configuration file. With no path, the bundled one applies. */
export function loadConfig(path = packagePath('config', 'gold.yaml')): Config {
  const config = parseConfig(readText(path), path);
  const beside = (file: string) => resolve(dirname(path), file);
  const { server, nats } = config;
  server.database &&= beside(server.database);
  server.tls &&= { certificate: beside(server.tls.certificate), key: beside(server.tls.key) };
  if (nats?.credentialsFile) nats.credentialsFile = beside(nats.credentialsFile);
  return config;
}

function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    // Windows editors save UTF-16, whose zero bytes give it away, and their own code page.
    const text = iconv.decode(bytes, bytes.includes(0) ? 'utf-16' : 'utf-8');
    return text.includes('\ufffd') ? iconv.decode(bytes, 'windows-1252') : text;
  } catch (error) {
    throw new InputError(`cannot read the configuration: ${messageOf(error)}`);
  }
}

export function parseConfig(text: string, name: string): Config {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, merge: true, prettyErrors: false });
  const at = (offset: number) => `${name}:${lineCounter.linePos(offset).line}`;
  const [syntaxError] = document.errors;
  if (syntaxError) throw new InputError(`${at(syntaxError.pos[0])}: ${syntaxError.message}`);

  // A thousand links may well share one anchor.
  const result = configSchema.safeParse(document.toJS({ maxAliasCount: 20_000 }) ?? {}, { error: missingKey });
  if (result.success) return result.data;
  const faults = result.error.issues.flatMap(faultsOf);
  const lines = faults.map(
    ({ path, message }) => `${at(offsetOf(document, path))}: ${path.join('.') || 'the file'}: ${message}`,
  );
  throw new InputError(lines.join('\n'));
}

const missingKey: z.core.$ZodErrorMap = ({ input }) => (input === undefined ? 'is missing' : undefined);

function faultsOf(issue: z.core.$ZodIssue): { path: PropertyKey[]; message: string }[] {
  const { path } = issue;
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((key) => ({ path: [...path, key], message: 'unknown key' }));
  return [{ path, message: issue.code === 'invalid_key' ? issue.issues[0]!.message : issue.message }];
}

/** Where the key stands or, if it is missing, the nearest one above it. */
function offsetOf(document: Document, path: PropertyKey[]): number {
  let [node, offset]: [unknown, number] = [document.contents, 0];
  for (const key of path) {
    const pair = isMap(node) ? node.items.find((item) => isScalar(item.key) && `${item.key.value}` === key) : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    const marker = pair?.key ?? node;
    if (!isNode(marker)) break;
    offset = marker.range?.[0] ?? offset;
  }
  return offset;
}
