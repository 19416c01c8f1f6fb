import { randomBytes } from 'node:crypto';
import { readdir, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileError } from './file-errors';
import { makeFolder } from './make-folder';

/** A lock is held for one read and one write. One this old was left by a process that died. */
const ABANDONED_AFTER_MS = 10_000;
const LONGEST_PAUSE_MS = 40;

/**
 * Does the work while no other caller, in any process, holds the lock of this path. Each caller
 * puts a marker beside the path, and goes ahead if it then sees no other. As no two markers share a
 * name, removing an abandoned one can never remove a live one.
 */
export async function withFileLock<Result>(
  path: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const prefix = `.${basename(path)}.lock-`;
  const marker = join(dirname(path), prefix + randomBytes(6).toString('hex'));
  try {
    await acquire(marker, prefix).catch((error: unknown) => {
      throw fileError('write', path, error);
    });
    return await work();
  } finally {
    // A marker that was never made, or cannot be removed, changes nothing about the work.
    await rm(marker).catch(() => undefined);
  }
}

async function acquire(marker: string, prefix: string): Promise<void> {
  makeFolder(dirname(marker));
  for (;;) {
    await writeFile(marker, '');
    if (!(await hasRival(marker, prefix))) return;
    await rm(marker, { force: true });
    await sleep(Math.random() * LONGEST_PAUSE_MS);
  }
}

async function hasRival(marker: string, prefix: string): Promise<boolean> {
  // The marker's own time is by the file server's clock, as those of the rivals are.
  const nowMs = (await stat(marker)).mtimeMs;
  for (const name of await readdir(dirname(marker))) {
    if (!name.startsWith(prefix) || name === basename(marker)) continue;
    const rival = join(dirname(marker), name);
    const stats = await stat(rival).catch(() => null);
    if (!stats) continue;
    if (Math.abs(nowMs - stats.mtimeMs) < ABANDONED_AFTER_MS) return true;
    await rm(rival, { force: true });
  }
  return false;
}
