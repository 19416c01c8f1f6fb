import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { CLI, ROOT } from '#test/support/cli';

const CHECK = join(ROOT, 'build/scripts/check-node.js');
const { engines } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const OLDEST = engines.node.replace('>=', '');

/** The real Node 18 is in test/package/npm.test.ts. */
function runAs(version, words, npmScript = '') {
  const pretend = `Object.defineProperty(process.versions, 'node', { value: '${version}' })`;
  return spawnSync(process.execPath, [`--import=data:text/javascript,${pretend}`, ...words], {
    env: { ...process.env, npm_lifecycle_event: npmScript },
    encoding: 'utf8',
  });
}

test.each([
  ['12.22.9', 2],
  ['20.18.3', 2],
  [`${OLDEST}.0`, 0],
  ['100.0.0', 0],
])('under Node %s the check ends with %i', (version, status) => {
  expect(runAs(version, [CHECK]).status).toBe(status);
});

test.each([
  ['prestart', 'start'],
  ['pretest', 'test'],
  ['prepare', 'prepare'],
])('during %s, the advice names both versions and a way to run %s', (hook, script) => {
  const { stderr } = runAs('18.19.1', [CHECK], hook);
  expect(stderr).toContain(`needs Node ${OLDEST} or later, and this is Node 18.19.1.`);
  expect(stderr).toContain(`  npx --yes --package node@22 -- npm run ${script}\n`);
});

test('the installed command line checks too, and does not speak of npm', () => {
  const { stderr, stdout, status } = runAs('18.19.1', [CLI, '--version']);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain('nodejs.org');
  expect(stderr).not.toContain('npm');
});

test('the check has no syntax that Node 12 lacks', () => {
  const compiledFor = (target) => transformSync(readFileSync(CHECK, 'utf8'), { target }).code;
  expect(compiledFor('node12.22')).toBe(compiledFor('esnext'));
});
