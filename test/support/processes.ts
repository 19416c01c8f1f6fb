import { readFileSync } from 'node:fs';

/** Waiting for a state only bounds a hung test, and never measures speed. */
export const PATIENTLY = { timeout: 60_000, interval: 50 };

/** On Linux. A process that has ended, but that nobody has reaped yet, does not count. */
export function isRunning(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
