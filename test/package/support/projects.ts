import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';
import { ROOT } from '#test/support/cli';

/** Resolves to standard output, and rejects with standard error. */
export async function run(cwd, command, ...words) {
  return (await promisify(execFile)(command, words, { cwd, maxBuffer: Infinity })).stdout;
}

/** Outside the checkout, so that nothing is found there by accident. It goes after the tests. */
export function scratchFolder() {
  // The space finds paths that are not quoted.
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Makes what a fresh clone would be if the work in the checkout were committed. */
export async function cloneWorkingTree(folder) {
  const listed = await run(ROOT, 'git', 'ls-files', '-z', '-co', '--exclude-standard');
  for (const name of listed.split('\0')) {
    if (name && existsSync(join(ROOT, name))) cpSync(join(ROOT, name), join(folder, name));
  }
  const settings = ['user.name=Test', 'user.email=test@localhost', 'commit.gpgSign=false'];
  const git = (...words) => run(folder, 'git', ...settings.flatMap((one) => ['-c', one]), ...words);
  await git('init');
  await git('add', '--all');
  await git('commit', '--message', 'Copy the working tree');
}
