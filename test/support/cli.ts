import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { temporaryFolder } from './temporary-folder';

export const ROOT = join(import.meta.dirname, '../..');
export const CLI = join(ROOT, 'dist/cli.js');
export const KERNEL_ANSWERS = join(ROOT, 'test/fixtures/kernel-answers');

/** Starts the built command line, with a data folder of its own unless one is given. */
export function startCli(
  words,
  { home = temporaryFolder(), env = {}, maxFileBlocks, obeysPermissions } = {},
) {
  // A limit on file size makes writes fail as on a full disk, and needs no root.
  const limit = maxFileBlocks ? ['sh', '-c', `ulimit -f ${maxFileBlocks} && exec "$@"`, 'sh'] : [];
  // Root writes to a read-only folder, unless it gives up the capability to.
  const isRoot = process.getuid?.() === 0;
  const demote = obeysPermissions && isRoot ? ['setpriv', '--bounding-set=-dac_override'] : [];
  const [program, ...rest] = [...demote, ...limit, process.execPath, CLI, ...words];
  return spawn(program, rest, { env: { ...process.env, ORIGEN_BENCH_HOME: home, ...env } });
}

export async function runCli(words, options) {
  const child = startCli(words, options);
  child.stdin.end();
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return {
    status,
    stdout,
    stderr,
    json: words.includes('--json') ? JSON.parse(stdout) : undefined,
  };
}
