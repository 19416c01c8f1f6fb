import { readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode } from '../../../files/file-errors';

/** minicom, Kermit and ser2net ignore flock, and look for a file here instead (FHS 3.0, 5.9). */
const LOCK_FOLDER = '/var/lock';
const PID_COLUMNS = 10;

/** /dev/ttyUSB0 → /var/lock/LCK..ttyUSB0, and /dev/pts/3 → /var/lock/LCK..pts_3 */
export function lockFileOf(device: string): string {
  return join(LOCK_FOLDER, `LCK..${device.replace(/^\/dev\//, '').replaceAll('/', '_')}`);
}

/** The process that a port's lock file names. Null if there is no file, or that process has ended. */
export function lockFileOwner(device: string): number | null {
  try {
    const pid = parseInt(readFileSync(lockFileOf(device), 'utf8'));
    return pid > 0 && isRunning(pid) ? pid : null;
  } catch {
    return null;
  }
}

/** For a port that we have opened and locked. Returns the function that removes the file. */
export function writeLockFile(path: string): () => void {
  try {
    const file = lockFileOf(realpathSync(path));
    rmSync(file, { force: true });
    writeFileSync(file, `${String(process.pid).padStart(PID_COLUMNS)}\n`, { flag: 'wx' });
    return () => rmSync(file, { force: true });
  } catch {
    // Many systems have no such folder, or keep it to one group. The flock still holds.
    return () => {};
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
