import { randomUUID } from 'node:crypto';
import { createWriteStream, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { isAbandoned } from '../../db/owners.ts';
import { Problem } from './problem.ts';

interface Upload {
  id: string;
  path: string;
  /** How far its import has come; null unless one is running. */
  progress: number | null;
  isComplete: boolean;
}

const MAX_UPLOAD_BYTES = 2 * 1024 ** 3;
const MAX_UPLOADS = 4;
const KEEP_MS = 3_600_000;

export type Uploads = ReturnType<typeof createUploads>;

/** Removes what a server that was killed left behind. */
function clearAbandoned(): void {
  try {
    for (const name of readdirSync(tmpdir())) {
      const pid = /^beaconwatch-uploads-(\d+)-/.exec(name)?.[1];
      if (pid && isAbandoned(Number(pid))) rmSync(join(tmpdir(), name), { recursive: true, force: true });
    }
  } catch {
    // Another user's folder is theirs to clear, and no reason not to start.
  }
}

/** Files that wait in a temporary folder while someone looks at their preview. */
export function createUploads() {
  clearAbandoned();
  const uploads = new Map<string, Upload>();
  let folder: string | undefined;
  const isBusy = ({ progress, isComplete }: Upload) => progress !== null || !isComplete;

  function remove(upload: Upload): void {
    uploads.delete(upload.id);
    rmSync(upload.path, { force: true });
  }

  function expire(upload: Upload): void {
    setTimeout(() => (isBusy(upload) ? expire(upload) : remove(upload)), KEEP_MS).unref();
  }

  async function receive(request: IncomingMessage): Promise<Upload> {
    const tooLarge = new Problem(413, 'an upload may be 2 GiB at most; gzip the file, or use "beaconwatch import"');
    if (Number(request.headers['content-length']) > MAX_UPLOAD_BYTES) throw tooLarge;
    const oldest = uploads.size >= MAX_UPLOADS ? [...uploads.values()].find((upload) => !isBusy(upload)) : null;
    if (oldest === undefined) throw new Problem(503, `${MAX_UPLOADS} files are being uploaded or imported already`);
    if (oldest) remove(oldest);

    folder ??= mkdtempSync(join(tmpdir(), `beaconwatch-uploads-${process.pid}-`));
    const id = randomUUID();
    const upload: Upload = { id, path: join(folder, id), progress: null, isComplete: false };
    uploads.set(id, upload);
    async function* limited() {
      let bytes = 0;
      for await (const piece of request.iterator({ destroyOnReturn: false })) {
        bytes += piece.length;
        if (bytes > MAX_UPLOAD_BYTES) throw tooLarge;
        yield piece;
      }
    }
    await pipeline(limited, createWriteStream(upload.path)).catch((error) => {
      remove(upload);
      throw error.code === 'ENOSPC' ? new Problem(507, "the server's temporary folder is full") : error;
    });
    upload.isComplete = true;
    expire(upload);
    return upload;
  }

  return {
    receive,
    remove,
    find: (id: string) => uploads.get(id),
    clear: () => void (folder && rmSync(folder, { recursive: true, force: true })),
  };
}
