import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KERNEL_ANSWERS, runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const TRACE = join(KERNEL_ANSWERS, 'video-churn.ftrace.txt');
const QEMU = ['--profile', 'qemu-exynos4210'];

test("what-if gives the real kernel's answer", async () => {
  const answer = JSON.parse(readFileSync(join(KERNEL_ANSWERS, 'video-churn.advice.json'), 'utf8'));
  expect(await runCli(['what-if', TRACE, ...QEMU, '--json'])).toMatchObject({
    status: 0,
    json: answer,
  });
  expect((await runCli(['what-if', TRACE])).stdout).toContain('never fails: cma=76M');
});

test('what-if says what to record when a log holds no demand', async () => {
  const log = join(temporaryFolder(), 'dmesg.txt');
  writeFileSync(
    log,
    '[ 9.1] cma: cma_alloc: reserved: alloc failed, req-size: 2025 pages, ret: -12\n',
  );
  const { status, stderr } = await runCli(['what-if', log]);
  expect(status).toBe(2);
  expect(stderr).toMatch(/7\.91 MiB.*origen-bench record/);
});

test("what-if sweeps the PP count of a capture's workload", async () => {
  const capture = join(temporaryFolder(), 'scene.obcap');
  await runCli(['run', 'scene-60fps', '--target', 'sim', '--out', capture]);
  const { stdout } = await runCli(['what-if', capture, '--sweep', 'pp-count']);
  expect(stdout).toContain('Fewest PPs to hold 60 frames a second: 3 PPs');
});

test('calibrate adds a profile to the library, and never replaces one', async () => {
  const home = temporaryFolder();
  const calibrate = async () =>
    (await runCli(['calibrate', TRACE, ...QEMU, '--json'], { home })).json;
  expect((await calibrate()).profile).toBe('qemu-exynos4210-calibrated');
  const { profile, errors } = await calibrate();
  expect(profile).toBe('qemu-exynos4210-calibrated-2');
  expect(errors[0].errorAfter).toBeLessThan(errors[0].errorBefore);
  const run = await runCli(['run', 'leak', '--target', 'sim', '--profile', profile], { home });
  expect(run.status).toBe(0);
});

test('neither calibrate nor record writes over a capture of its own', async () => {
  const path = join(temporaryFolder(), 'run.obcap');
  await runCli(['run', 'calibration', '--target', 'sim', '--out', path]);
  const calibrate = await runCli(['calibrate', path, '--out', path]);
  expect(calibrate.stderr).toContain('is a file that this command reads');
  const record = await runCli(['record', '--target', 'sim', '--out', path, '--twin', path]);
  expect(record.stderr).toContain('the same file');
});

test.each([[[]], [['--json']], [['--area', 'none']]])(
  'advise-cma answers as what-if does, given %j',
  async (flags) => {
    const answer = await runCli(['what-if', TRACE, ...flags]);
    expect(await runCli(['advise-cma', TRACE, ...flags])).toEqual(answer);
  },
);
