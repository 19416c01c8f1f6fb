import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, DIST, fail, ROOT, say } from './project.js';

const SOURCE_FOLDERS = ['core', 'simulator', 'electron', 'renderer', 'docs', 'build/manual'];
const SOURCE_FILES = [
  'package-lock.json',
  'README.md',
  'build/scripts/check-node.js',
  'build/scripts/build.js',
  'build/tsconfig.base.json',
];

/** Holds the fingerprint of the sources from which the whole of dist/ was built. */
export const STAMP = join(DIST, '.built-from');

/** By name and content, since file times miss a deleted file and change at each checkout. */
export function fingerprintSources(root = ROOT) {
  const inFolders = SOURCE_FOLDERS.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256');
  for (const name of [...SOURCE_FILES, ...inFolders.sort()]) {
    const path = join(root, name);
    // An editor's lock file may be a link to nothing.
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) continue;
    hash.update(`${name}\0`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

export function ensureBuilt() {
  if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === fingerprintSources()) return;
  say('Building...');
  if (!attempt(process.execPath, ['build/scripts/build.js'])) fail('The build failed.');
}
