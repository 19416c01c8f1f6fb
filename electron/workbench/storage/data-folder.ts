import { homedir } from 'node:os';
import { join } from 'node:path';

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
