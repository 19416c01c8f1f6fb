import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { findCycles, readImports } from '../../build/scripts/import-graph.js';

function projectOf(files) {
  const root = temporaryFolder();
  for (const folder of ['core', 'simulator', 'electron', 'renderer']) mkdirSync(join(root, folder));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), text);
  }
  return root;
}

/** Imports are written "a.ts>b.ts". */
function cyclesOf(...imports) {
  const edges = imports.map((text) => text.split('>')).map(([from, to]) => ({ from, to }));
  return findCycles(edges).map((cycle) => cycle.map(({ from, to }) => `${from}>${to}`));
}

test.each([
  ["import { b } from './b';", 'core/b.ts'],
  ["import type { B } from './b';", 'core/b.ts'],
  ["import './b.ts';", 'core/b.ts'],
  ["export * from './events';", 'core/events/index.ts'],
  ["const load = async () => (await import('#core/b')).b;", 'core/b.ts'],
  ["import View from '../renderer/View.vue';", 'renderer/View.vue'],
  ["import { z } from 'zod'; // import './b';", undefined],
  ["import { b } from 'b';", undefined],
])('%s leads to %s', (text, to) => {
  const others = { 'core/b.ts': '', 'core/events/index.ts': '', 'renderer/View.vue': '' };
  const root = projectOf({ 'core/a.ts': text, ...others });
  expect(readImports(root, ['core', 'renderer'])).toEqual(to ? [{ from: 'core/a.ts', to }] : []);
});

test("a component's imports are read, whatever its template holds", () => {
  const script = `<script setup lang="ts">\nimport { b } from '#core/b';\n</script>`;
  const root = projectOf({
    'core/b.ts': '',
    'renderer/View.vue': `<template><p>A \` or a /* is text</p></template>\n${script}`,
  });
  expect(readImports(root, ['core', 'renderer'])).toEqual([
    { from: 'renderer/View.vue', to: 'core/b.ts' },
  ]);
});

test('two paths to one file are no cycle', () => {
  expect(cyclesOf('a.ts>b.ts', 'a.ts>c.ts', 'b.ts>d.ts', 'c.ts>d.ts')).toEqual([]);
});

test('a cycle of files is given without the imports that lead to it', () => {
  const cycle = ['a.ts>b.ts', 'b.ts>c.ts', 'c.ts>a.ts'];
  expect(cyclesOf('main.ts>a.ts', ...cycle)).toEqual([cycle]);
  expect(cyclesOf('a.ts>a.ts')).toEqual([['a.ts>a.ts']]);
});

test('folders that import each other are a cycle, though none of their files are', () => {
  const cycle = ['core/x/deep/a.ts>core/y/b.ts', 'core/y/c.ts>core/x/d.ts'];
  expect(cyclesOf(...cycle)).toEqual([cycle]);
});

test('a folder and its subfolder may use different files of each other', () => {
  expect(cyclesOf('core/main.ts>core/x/a.ts', 'core/x/a.ts>core/types.ts')).toEqual([]);
});

test('the lint fails on a cycle and lists its imports, and is silent without one', () => {
  const check = (files) =>
    spawnSync(process.execPath, [join(ROOT, 'build/scripts/check-cycles.js'), projectOf(files)], {
      encoding: 'utf8',
    });
  const files = { 'core/a.ts': "import './b';", 'core/b.ts': '' };
  expect(check(files)).toMatchObject({ status: 0, stderr: '' });
  expect(check({ ...files, 'core/b.ts': "import './a';" })).toMatchObject({
    status: 1,
    stderr: 'Import cycle:\n  core/a.ts imports core/b.ts\n  core/b.ts imports core/a.ts\n',
  });
});
