import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '#test/support/temporary-folder';
import { fingerprintSources } from '../../build/scripts/freshness.js';
import { isInstalled } from '../../build/scripts/install.js';

function newProject() {
  const root = temporaryFolder();
  function write(name, content) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), JSON.stringify(content));
  }
  return { root, write };
}

test('an install is needed until it has finished, and again when the lock file moves on', () => {
  const { root, write } = newProject();
  const lock = (version) => ({
    packages: {
      '': { version: '0.1.0' },
      'node_modules/ws': { version },
      'node_modules/fsevents': { version: '2.0.0', optional: true },
    },
  });
  write('package-lock.json', lock('8.0.0'));
  write('node_modules/ws/package.json', { version: '8.0.0' });
  expect(isInstalled(root)).toBe(false);
  write('node_modules/.package-lock.json', {});
  expect(isInstalled(root)).toBe(true);
  write('package-lock.json', lock('8.1.0'));
  expect(isInstalled(root)).toBe(false);
});

test('a source that is changed, renamed or deleted makes the build stale; a test does not', () => {
  const { root, write } = newProject();
  for (const folder of ['core', 'simulator', 'electron', 'renderer', 'docs', 'build/manual'])
    write(`${folder}/x/a.ts`, 1);
  const seen = new Set();
  function isStaleAfter(change) {
    seen.add(fingerprintSources(root));
    change();
    return !seen.has(fingerprintSources(root));
  }
  const [a, b] = ['a.ts', 'b.ts'].map((name) => join(root, 'core/x', name));
  expect(isStaleAfter(() => write('test/a.ts', 2))).toBe(false);
  expect(isStaleAfter(() => write('core/x/a.ts', 2))).toBe(true);
  expect(isStaleAfter(() => write('docs/boot.md', 2))).toBe(true);
  expect(isStaleAfter(() => renameSync(a, b))).toBe(true);
  expect(isStaleAfter(() => rmSync(b))).toBe(true);
});
