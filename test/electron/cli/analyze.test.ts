import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GOOD_BOOT, LOADER, oopsAt } from '#test/core/analysis/boot/boot-logs';
import { timedBoot } from '#test/core/analysis/boot/timed-boot';
import { runCli } from '#test/support/cli';
import { dtbOf } from '#test/support/device-tree';
import { temporaryFolder } from '#test/support/temporary-folder';

function analyze(lines, ...options) {
  const path = join(temporaryFolder(), 'console.log');
  writeFileSync(path, lines.join('\n'));
  return runCli(['analyze', path, ...options]);
}

test('findings are printed with their lines', async () => {
  const { status, stdout } = await analyze([...GOOD_BOOT, ...LOADER]);
  expect(status).toBe(0);
  expect(stdout).toContain('Boot 1: Reached the login prompt (line 16, 3.8 s)');
  expect(stdout).toContain('line 20: Starting kernel ...');
});

test('the JSON has findings, and boots only where there are any', async () => {
  const { json } = await analyze(LOADER, '--json');
  expect(json.findings).toMatchObject([{ kind: 'boot.silent-kernel', evidence: [{ line: 4 }] }]);
  expect(json.boots).toMatchObject([{ verdict: { outcome: 'stopped' } }]);

  const quiet = await analyze(['[   90.000000] usb 1-2: new device'], '--json');
  expect(quiet.json.findings).toEqual([]);
  expect(quiet.json).not.toHaveProperty('boots');
});

test('an error that no rule explains gets no all-clear, and is in the list of error lines', async () => {
  const lines = ['[   90.000000] acme 1-0044: calibration failed'];
  const { stdout } = await analyze(lines, '--error-lines');
  expect(stdout).toContain('Found no known problem, but 1 error line that no rule explains.');
  expect(stdout).toContain('No rule explains these:\n   line 1: acme 1-0044: calibration failed');

  const { json } = await analyze(lines, '--json');
  expect(json.verdict).toMatchObject({ outcome: 'unexplained', read: ['1 line of log'] });
  expect(json.errorLines).toMatchObject([{ device: '1-0044', status: 'unexplained', count: 1 }]);
});

test('--dtb names the supplier that the log leaves out, and refuses what is no tree', async () => {
  const dtb = join(temporaryFolder(), 'board.dtb');
  const domain = { compatible: 'acme,pd', '#power-domain-cells': 0, status: 'disabled' };
  writeFileSync(
    dtb,
    dtbOf({ 'pd: domain': domain, gpu: { compatible: 'acme,gpu', 'power-domains': '&pd' } }),
  );
  const lines = ['[    2.000000] acme gpu: ignoring dependency for device, assuming no driver'];
  const { json } = await analyze(lines, '--dtb', dtb, '--json');
  expect(json.findings).toMatchObject([
    { subject: '/domain', cutsOff: ['/gpu'], evidence: [{ line: 1 }, {}] },
  ]);

  writeFileSync(dtb, '/dts-v1/;');
  const { status, stderr } = await analyze(lines, '--dtb', dtb);
  expect([status, stderr]).toEqual([2, expect.stringContaining('board.dtb')]);
});

test('the slowest initcalls and probes are printed, and are in the JSON', async () => {
  const { stdout } = await analyze(timedBoot());
  expect(stdout).toMatch(
    /700 ms +100 ms {2}initcall lima_init\n600 ms +400 ms {4}probe of 13000000/,
  );
  const [boot] = (await analyze(timedBoot(), '--json')).json.boots;
  expect(boot.initcalls.slowest[0]).toMatchObject({ name: '12530000.mmc', durationUs: 3_000_000 });
  expect(boot).not.toHaveProperty('timedCalls');
});

test.each([
  [0, 'passed', GOOD_BOOT],
  [1, 'failed', [...GOOD_BOOT, ...oopsAt(90)]],
  [2, 'unjudged', ['The upload failed with an error.', 'Please try again.']],
])('--fail-on exits with %d for input that is %s', async (expected, outcome, lines) => {
  const { status, json } = await analyze(lines, '--fail-on', 'error', '--json');
  expect([status, json.gate.outcome]).toEqual([expected, outcome]);
});
