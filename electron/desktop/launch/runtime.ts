import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { UserError } from '#core/base/errors';
import { packagePath } from '#electron/package-paths';

/** A slow download may take as long as it needs. One that stands still for this long is ended. */
const STALL_MS = 15_000;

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

/** @throws A UserError whose message is a clause. */
export async function downloadRuntime(
  electronPackage: string,
  signal: AbortSignal,
  stallMs = STALL_MS,
): Promise<string> {
  // The installer reports no progress, so we watch the folders that it fills.
  const scratch = await mkdtemp(join(tmpdir(), 'origen-bench-electron-'));
  const installer = spawn(process.execPath, [join(electronPackage, 'install.js')], {
    env: { ...process.env, TMPDIR: scratch, TEMP: scratch },
    stdio: 'ignore',
    signal,
  });
  let lastBytes = 0;
  const watchdog = setInterval(() => {
    const bytes = bytesIn(scratch) + bytesIn(join(electronPackage, 'dist'));
    if (bytes === lastBytes) installer.kill();
    lastBytes = bytes;
  }, stallMs);
  try {
    await once(installer, 'exit');
  } finally {
    clearInterval(watchdog);
    await rm(scratch, { recursive: true, force: true, maxRetries: 3 });
  }

  const executable = installedRuntime(electronPackage);
  if (executable) return executable;
  if (installer.killed) throw new UserError("the download of Electron's runtime stood still");
  // The installer requires an ES module, which Node 20.19 can do as well.
  if (!process.features.require_module)
    throw new UserError("Electron's installer needs Node 22.12");
  throw new UserError("Electron's runtime could not be downloaded");
}

function bytesIn(folder: string): number {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .map((name) => statSync(join(folder, name)))
      .reduce((sum, entry) => sum + (entry.isFile() ? entry.size : 0), 0);
  } catch {
    // It is not there yet, or the installer has just moved a file.
    return 0;
  }
}
