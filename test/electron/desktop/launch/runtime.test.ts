import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { downloadRuntime, installedRuntime } from '#electron/desktop/launch/runtime';
import { temporaryFolder } from '#test/support/temporary-folder';

const { signal } = new AbortController();
const NEVER_MS = 1e9;
const HANG = 'setInterval(() => {}, 1000);';

function packageWithInstaller(script) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'install.js'), `process.chdir(__dirname); ${script}`);
  return folder;
}

beforeEach(() => void vi.stubEnv('ORIGEN_BENCH_ELECTRON', ''));

test('the runtime is found once its installer has run', async () => {
  const folder = packageWithInstaller(`
    const fs = require('fs');
    fs.mkdirSync('dist');
    fs.writeFileSync('dist/electron', '');
    fs.writeFileSync('path.txt', 'electron');`);
  expect(installedRuntime(folder)).toBeNull();
  expect(await downloadRuntime(folder, signal, NEVER_MS)).toBe(join(folder, 'dist/electron'));
});

test('a download that fails says so', async () => {
  const download = downloadRuntime(packageWithInstaller('process.exit(1)'), signal, NEVER_MS);
  await expect(download).rejects.toThrow('could not be downloaded');
});

test('a download that stands still is ended', async () => {
  await expect(downloadRuntime(packageWithInstaller(HANG), signal, 50)).rejects.toThrow('still');
});

test('Ctrl-C ends a download', async () => {
  const download = downloadRuntime(packageWithInstaller(HANG), AbortSignal.timeout(50), NEVER_MS);
  await expect(download).rejects.toThrow('aborted');
});
