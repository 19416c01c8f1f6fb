import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { packagePath } from '#electron/package-paths';
import { NoWindow } from './no-window';

/** A slow download may take as long as it needs. One that stands still for this long is ended. */
const STALL_MS = 15_000;

/**
 * The installer prints only "fetch failed". Loaded ahead of it, this module puts the cause in that
 * error's place: a refused connection, an unknown name, a proxy's certificate.
 */
const SHOW_FETCH_CAUSE = `
  const { fetch } = globalThis;
  const deepest = (error) => (error?.cause ? deepest(error.cause) : (error?.errors?.[0] ?? error));
  globalThis.fetch = (...words) => fetch(...words).catch((error) => Promise.reject(deepest(error)));`;

const DOWNLOAD_REMEDY = [
  'Behind a proxy, set HTTPS_PROXY, and NODE_EXTRA_CA_CERTS if it has a certificate of its own.',
  'Or name a mirror in ELECTRON_MIRROR, or an Electron that you have in ORIGEN_BENCH_ELECTRON.',
];

/** The folder of the `electron` package. Importing it would start a download with no limit. */
export function findElectronPackage(): string | null {
  try {
    return dirname(createRequire(packagePath('package.json')).resolve('electron/package.json'));
  } catch {
    return null;
  }
}

/** Electron's executable, where it is at hand with no download. */
export function installedRuntime(electronPackage: string | null): string | null {
  // This is the packed application, run as Node.
  if (process.versions.electron) return process.execPath;
  const named = process.env.ORIGEN_BENCH_ELECTRON;
  if (named) return named;
  if (!electronPackage || !existsSync(join(electronPackage, 'path.txt'))) return null;
  const name = readFileSync(join(electronPackage, 'path.txt'), 'utf8');
  const executable = join(electronPackage, 'dist', name);
  return existsSync(executable) ? executable : null;
}

/** @throws NoWindow */
export async function downloadRuntime(
  electronPackage: string,
  signal: AbortSignal,
  stallMs = STALL_MS,
): Promise<string> {
  // The installer reports no progress, so we watch the folders that it fills.
  const scratch = await mkdtemp(join(tmpdir(), 'origen-bench-electron-'));
  const preload = `--import=data:text/javascript,${encodeURIComponent(SHOW_FETCH_CAUSE)}`;
  const installer = spawn(process.execPath, [preload, join(electronPackage, 'install.js')], {
    env: { ...process.env, ...proxySettings(process.env), TMPDIR: scratch, TEMP: scratch },
    stdio: ['ignore', 'ignore', 'pipe'],
    signal,
  });
  let errors = '';
  installer.stderr.on('data', (bytes: Buffer) => (errors += bytes.toString()));
  let lastBytes = 0;
  const watchdog = setInterval(() => {
    const bytes = bytesIn(scratch) + bytesIn(join(electronPackage, 'dist'));
    if (bytes === lastBytes) installer.kill();
    lastBytes = bytes;
  }, stallMs);
  try {
    await once(installer, 'close');
  } finally {
    clearInterval(watchdog);
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }

  const executable = installedRuntime(electronPackage);
  if (executable) return executable;
  if (installer.killed) {
    throw new NoWindow("the download of Electron's runtime made no progress", DOWNLOAD_REMEDY);
  }
  // The installer requires an ES module, which Node 20.19 can do as well.
  if (!process.features.require_module) throw new NoWindow("Electron's installer needs Node 22.12");
  const cause = /^\w*Error\b[^:\n]*: (.+)/m.exec(errors)?.[1] ?? 'its installer gave no reason';
  throw new NoWindow(`Electron's runtime could not be downloaded (${cause})`, DOWNLOAD_REMEDY);
}

/** The installer ignores a proxy unless it is told to look for one. npm's own setting counts too. */
function proxySettings(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const isNamed = env.HTTPS_PROXY || env.https_proxy || env.HTTP_PROXY || env.http_proxy;
  if (isNamed) return { ELECTRON_GET_USE_PROXY: '1' };
  const proxy = env.npm_config_https_proxy || env.npm_config_proxy;
  return proxy ? { ELECTRON_GET_USE_PROXY: '1', https_proxy: proxy, http_proxy: proxy } : {};
}

function bytesIn(folder: string): number {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .map((name) => statSync(join(folder, name)))
      .reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
  } catch {
    // The folder is not there yet, or the installer has just moved a file.
    return 0;
  }
}
