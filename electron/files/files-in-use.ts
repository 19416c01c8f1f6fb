import { realpathSync, statSync, type BigIntStats } from 'node:fs';
import { resolve } from 'node:path';
import { UserError } from '#core/base/errors';

/**
 * The files that this process has read or is writing, by device and inode. Readers add to it by
 * themselves, so a command cannot forget an input, such as the profile that a workload names.
 */
const filesInUse = new Map<string, { path: string; use: 'reads' | 'also writes' }>();

export function statIfAny(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    // Whoever opens the path next reports why it cannot be reached.
    return undefined;
  }
}

/** The same under every name of a file. Null for pipes and devices, where nothing is overwritten. */
export function fileIdentity(path: string): string | null {
  const stats = statIfAny(path);
  if (!stats?.isFile()) return null;
  // Some network file systems give every file the inode 0.
  return stats.ino ? `${stats.dev}:${stats.ino}` : realpathSync(path);
}

/** Also for files that do not exist yet, as far as their names tell. */
export function isSameFile(first: string, second: string): boolean {
  return (fileIdentity(first) ?? resolve(first)) === (fileIdentity(second) ?? resolve(second));
}

export function markInUse(path: string, use: 'reads' | 'also writes'): void {
  const identity = fileIdentity(path);
  if (identity) filesInUse.set(identity, { path, use });
}

export function refuseIfInUse(output: string): void {
  const inUse = filesInUse.get(fileIdentity(output) ?? '');
  if (!inUse) return;
  const file = inUse.path === output ? 'a file that' : `the same file as ${inUse.path}, which`;
  throw new UserError(
    `${output} is ${file} this command ${inUse.use}. Name another file for the output.`,
  );
}
