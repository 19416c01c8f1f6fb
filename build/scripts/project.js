import './check-node.js';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');
export const DIST = join(ROOT, 'dist');

const STANDARD_ERROR = 2;

/** Setting up speaks on standard error, so that `npm pack --json` and the like stay parseable. */
export function say(text) {
  console.error(text);
}

export function fail(text) {
  say(text);
  process.exit(1);
}

/** Runs a step of the set-up in the project's folder, and tells whether it succeeded. */
export function attempt(command, words, options = {}) {
  const stdio = ['ignore', STANDARD_ERROR, STANDARD_ERROR];
  return spawnSync(command, words, { cwd: ROOT, stdio, ...options }).status === 0;
}
