// This runs before anything is installed, so it imports nothing but Node.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, fail, ROOT, say } from './project.js';

const NPM_CI = [
  ...['ci', '--no-audit', '--no-fund', '--loglevel=error'],
  // Every binary that we use comes prebuilt, and our own `prepare` would lead back here.
  '--ignore-scripts',
  // An outer npm, such as `npm pack --dry-run`, hands its settings down.
  ...['--include=dev', '--include=optional', '--global=false', '--dry-run=false'],
];

function readJson(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

/** Whether node_modules holds what the lock file names, in those versions. */
export function isInstalled(root = ROOT) {
  // npm writes this last, so an interrupted install lacks it.
  if (!existsSync(join(root, 'node_modules/.package-lock.json'))) return false;
  return Object.entries(readJson(join(root, 'package-lock.json')).packages)
    .filter(([folder, { optional, devOptional }]) => folder && !optional && !devOptional)
    .every(([folder, { version }]) => {
      return readJson(join(root, folder, 'package.json'))?.version === version;
    });
}

export function ensureInstalled() {
  if (isInstalled()) return;
  say('Installing the dependencies...');
  // On Windows, npm is a batch file.
  if (attempt('npm', NPM_CI, { shell: process.platform === 'win32' })) return;
  fail('The dependencies could not be installed. Fix what npm reports above, and try again.');
}
