import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, ROOT, runCli, startCli } from '#test/support/cli';
import { hasPty, openPty } from '#test/support/pty';
import { temporaryFolder } from '#test/support/temporary-folder';

/** CSI and OSC as C1 controls, a right-to-left override, an isolate, and a line separator. */
const CONTROLS = [...'\u009b\u009d\u202e\u2066\u2028'];
const RECORDING = join(ROOT, 'board-profiles/recordings/fragmentation.obcap');
const HOSTILE = `left${CONTROLS.join('')}right`;

test('controls in a file reach the terminal neither in text nor in JSON', async () => {
  const path = join(temporaryFolder(), 'workload.json');
  writeFileSync(path, JSON.stringify({ name: 'x', steps: [{ op: 'gem.close', handle: HOSTILE }] }));
  const { stdout, stderr, json } = await runCli(['run', path, '--target', 'sim', '--json']);
  expect(CONTROLS.filter((control) => (stdout + stderr).includes(control))).toEqual([]);
  expect(stderr).toContain(`left${'\uFFFD'.repeat(CONTROLS.length)}right`);
  expect(json.error).toContain(HOSTILE);
});

test('controls in a log reach neither the terminal nor a report', async () => {
  const path = join(temporaryFolder(), 'panic.log');
  writeFileSync(
    path,
    `[    1.000000] Kernel panic - not syncing: ${HOSTILE.replace('\u2028', '')}\n`,
  );
  const { stdout } = await runCli(['analyze', path]);
  const asJson = await runCli(['analyze', path, '--json']);
  await runCli(['export', path, '--out', `${path}.html`]);
  for (const text of [stdout, asJson.stdout, readFileSync(`${path}.html`, 'utf8')]) {
    expect(text).toMatch(/left.*right/);
    expect(CONTROLS.filter((control) => text.includes(control))).toEqual([]);
  }
});

test.runIf(hasPty)('controls in an export do not reach a terminal that it is sent to', async () => {
  const path = join(temporaryFolder(), 'error.log');
  writeFileSync(path, `[    1.000000] ${HOSTILE}\n`);
  const exportIt = ['export', path, '--format', 'csv', '--out', '/dev/stdout'];
  const terminal = await openPty([process.execPath, join(ROOT, 'dist/cli.js'), ...exportIt]);
  expect(await terminal.exited).toBe(0);
  expect(terminal.text()).toMatch(/left.*right/);
  expect(CONTROLS.filter((control) => terminal.text().includes(control))).toEqual([]);
});

/** Runs the command line with its standard output sent to a file of limited size, or a device. */
function runInto(path, words) {
  const script = 'ulimit -f 1; path=$1; shift; exec "$@" >"$path"';
  const env = { ...process.env, ORIGEN_BENCH_HOME: temporaryFolder() };
  const command = ['-c', script, 'sh', path, process.execPath, CLI, ...words];
  return spawnSync('sh', command, { env, encoding: 'utf8' });
}

test.runIf(existsSync('/dev/full')).each([
  [2, ['analyze', RECORDING, '--json']],
  [2, ['compare', RECORDING, RECORDING]],
  [2, ['run', 'leak', '--target', 'sim']],
  [2, ['--version']],
  [125, ['boot', '--help']],
])('a full disk behind standard output gives status %i and one message: %j', (status, words) => {
  expect(runInto('/dev/full', words)).toMatchObject({
    status,
    stderr: 'origen-bench: Cannot write standard output: the disk is full.\n',
  });
});

test('output that is cut short in its last write is a failure', () => {
  const path = join(temporaryFolder(), 'report.json');
  const { status, stderr } = runInto(path, ['doctor', '--target', 'sim', '--json']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('largest size allowed')]);
});

test('a reader that has gone changes no status', async () => {
  const out = join(temporaryFolder(), 'run.obcap');
  const child = startCli(['run', 'leak', '--target', 'sim', '--out', out]);
  child.stdout.destroy();
  child.stderr.destroy();
  expect(await once(child, 'exit')).toEqual([0, null]);
});
