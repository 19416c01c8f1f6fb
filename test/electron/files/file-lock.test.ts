import { execFile } from 'node:child_process';
import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { readKnownHosts } from '#electron/board/ssh/known-hosts';
import { withFileLock } from '#electron/files/file-lock';
import { Library } from '#electron/workbench/library/library';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const TRUST_TEN_BOARDS = `
  import { rememberHostKey } from './electron/board/ssh/known-hosts';
  const [path, host] = process.argv.slice(2);
  for (let port = 0; port < 10; port++) {
    await rememberHostKey(path, host + ':' + port, { type: 'ssh-rsa', fingerprint: host });
  }`;

test('three processes that trust boards at once lose no host key', async () => {
  const folder = temporaryFolder();
  const [script, path] = [join(folder, 'trust.mjs'), join(folder, 'known-hosts.json')];
  await build({
    stdin: { contents: TRUST_TEN_BOARDS, resolveDir: ROOT },
    outfile: script,
    bundle: true,
    format: 'esm',
    platform: 'node',
    mainFields: ['module', 'main'],
  });
  const trust = (host) => promisify(execFile)(process.execPath, [script, path, host]);
  await Promise.all(['a', 'b', 'c'].map(trust));
  expect(Object.keys(await readKnownHosts(path))).toHaveLength(30);
});

test('a lock left by a process that died is taken over', async () => {
  const folder = temporaryFolder();
  const abandoned = join(folder, '.file.lock-dead');
  writeFileSync(abandoned, '');
  utimesSync(abandoned, 0, 0);
  expect(await withFileLock(join(folder, 'file'), async () => 'done')).toBe('done');
  expect(readdirSync(folder)).toEqual([]);
});

test('two libraries that save a new document of one name keep both', async () => {
  const folder = temporaryFolder();
  const save = (text) => new Library(folder).saveNew('workload', 'mine', () => text);
  expect((await Promise.all(['a', 'b'].map(save))).sort()).toEqual(['mine', 'mine-2']);
});
