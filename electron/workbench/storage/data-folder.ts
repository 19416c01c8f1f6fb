import { mkdtempSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileError } from '../../files/file-errors';
import { makeFolder, makeWritableFolder } from '../../files/make-folder';

export const DATA_SUBFOLDERS = {
  captures: 'captures',
  consoleLogs: 'console-logs',
  imports: 'imports',
};

/** Where captures, settings, host keys and the user's own workloads and profiles live. */
export function defaultDataFolder(): string {
  const { ORIGEN_BENCH_HOME, APPDATA, XDG_DATA_HOME } = process.env;
  if (ORIGEN_BENCH_HOME) return ORIGEN_BENCH_HOME;
  if (process.platform === 'win32' && APPDATA) return join(APPDATA, 'origen-bench');
  if (process.platform === 'darwin') {
    return join(homedir(), 'Library', 'Application Support', 'origen-bench');
  }
  return join(XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'origen-bench');
}

/** The end of a path that a move of the data folder leaves as it is. */
const PLACE_IN_FOLDER = /(?<=[\\/])(captures|imports[\\/]file-[^\\/]+)[\\/][^\\/]+$/;

/** Where a capture or dropped file lies now, given its path from before the folder was moved. */
export function inDataFolder(dataFolder: string, storedPath: string): string {
  const [place] = PLACE_IN_FOLDER.exec(storedPath) ?? [];
  return place ? resolve(dataFolder, place) : storedPath;
}

let temporaryStandIn: string | undefined;

/**
 * Makes a subfolder of the data folder. Where that cannot be written, the work still goes on: it
 * gets a temporary folder, and `onProblem` is told where.
 */
export function writableSubfolder(
  dataFolder: string,
  name: string,
  onProblem: (message: string) => void,
): string {
  const folder = resolve(dataFolder, name);
  try {
    makeWritableFolder(folder);
    return folder;
  } catch (error) {
    const problem = fileError('write', folder, error);
    try {
      temporaryStandIn ??= mkdtempSync(join(tmpdir(), 'origen-bench-'));
    } catch {
      // The caller's own write then fails, and names the data folder.
      return folder;
    }
    const standIn = join(temporaryStandIn, name);
    makeFolder(standIn);
    onProblem(
      `${problem.message} New files go to ${standIn}, which is temporary. Set ORIGEN_BENCH_HOME to use another data folder.`,
    );
    return standIn;
  }
}
