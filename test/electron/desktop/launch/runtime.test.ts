import { once } from 'node:events';
import { cpSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { downloadRuntime, installedRuntime } from '#electron/desktop/launch/runtime';
import { ROOT } from '#test/support/cli';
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
  await expect(downloadRuntime(packageWithInstaller(HANG), signal, 50)).rejects.toThrow(
    'no progress',
  );
});

test('Ctrl-C ends a download', async () => {
  const download = downloadRuntime(packageWithInstaller(HANG), AbortSignal.timeout(50), NEVER_MS);
  await expect(download).rejects.toThrow('aborted');
});

describe("with Electron's own installer", () => {
  const PROXIES = [
    'HTTPS_PROXY',
    'https_proxy',
    'HTTP_PROXY',
    'http_proxy',
    'NO_PROXY',
    'no_proxy',
  ];
  const NPM_PROXIES = ['npm_config_https_proxy', 'npm_config_proxy'];

  /** A mirror with no files, or a proxy that refuses every tunnel. */
  async function startRefuser() {
    const server = createServer((_request, response) => response.writeHead(404).end());
    server.on('connect', (_request, socket) => socket.end('HTTP/1.1 407 Log in\r\n\r\n'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    return { url: `http://127.0.0.1:${server.address().port}/`, close: () => server.close() };
  }

  function downloadFrom(mirror, settings = {}) {
    const folder = temporaryFolder();
    for (const name of ['install.js', 'package.json', 'checksums.json']) {
      cpSync(join(ROOT, 'node_modules/electron', name), join(folder, name));
    }
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
    const mirrors = Object.keys(process.env).filter((name) => /electron.*mirror/i.test(name));
    for (const name of [...PROXIES, ...NPM_PROXIES, ...mirrors]) vi.stubEnv(name, undefined);
    const env = { ELECTRON_MIRROR: mirror.url, electron_config_cache: folder, ...settings };
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    return downloadRuntime(folder, signal, NEVER_MS);
  }

  test("the server's answer is given, and so is a refused connection", async () => {
    const mirror = await startRefuser();
    await expect(downloadFrom(mirror)).rejects.toThrow('(Response code 404');
    mirror.close();
    await expect(downloadFrom(mirror)).rejects.toThrow('(connect ECONNREFUSED 127.0.0.1');
  });

  test.each(['HTTP_PROXY', 'npm_config_https_proxy'])('the proxy in %s is used', async (name) => {
    const [mirror, proxy] = [await startRefuser(), await startRefuser()];
    await expect(downloadFrom(mirror, { [name]: proxy.url })).rejects.toThrow(/Proxy.*407/);
  });
});
