import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { recordBoard } from '#electron/board/run/record';
import { chooseProfile } from '#electron/board/survey/choose-profile';
import { surveyBoard } from '#electron/board/survey/survey';
import { saveCapture } from '#electron/cli/save-capture';
import { liveHeader } from '#electron/workbench/connection/open-board';
import { cmaFiles, DEBUGFS, standInBoard } from '#test/electron/board/stand-in-board';
import { KERNEL_ANSWERS, ROOT, runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const FIRST_RELEASE = join(ROOT, 'test/fixtures/formats/version-1/live.obcap');

const runLike = (capture, ...words) =>
  runCli(['run', 'fragmentation', '--target', 'sim', '--like', capture, ...words]);
const traitsOf = ({ json }) =>
  Object.fromEntries(json.like.traits.map((each) => [each.name, each]));

test('a capture of the first release serves, and what it does not tell is assumed', async () => {
  const out = join(temporaryFolder(), 'like.obcap');
  const run = await runLike(FIRST_RELEASE, '--out', out, '--json');
  expect(traitsOf(run)).toMatchObject({
    'CMA held at the start': { origin: 'detected', value: '80 pages, each in its place' },
    'Mali driver': { origin: 'detected', value: 'none' },
    RAM: { origin: 'assumed' },
  });
  expect(run.stderr).toMatch(/^Detected: .*Kernel \(Linux 6\.1\)[^]*^Assumed: .*RAM/m);
  expect(await runCli(['compare', FIRST_RELEASE, out])).toMatchObject({ status: 0 });
});

test.each([
  ['a trace', ['sim', '--like', join(KERNEL_ANSWERS, 'video-churn.ftrace.txt')], /not a capture/],
  ['a missing file', ['sim', '--like', 'nowhere.obcap'], /nowhere\.obcap/],
  ['a board', ['ssh://root@127.0.0.1:1', '--like', FIRST_RELEASE], /--target sim/],
])('--like is refused for %s', async (_, words, cause) => {
  const { status, stderr } = await runCli(['run', 'fragmentation', '--target', ...words]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(cause)]);
});

describe.skipIf(process.platform !== 'linux')('an SoC that is not modelled', () => {
  /** 19 pages are held in an area of 64 MiB. */
  const ODROID_XU4 = {
    'proc/sys/kernel/osrelease': '6.6.1\n',
    'proc/device-tree/model': 'Hardkernel Odroid XU4\0',
    'proc/device-tree/compatible': 'hardkernel,odroid-xu4\0samsung,exynos5800\0samsung,exynos5\0',
    'proc/iomem': '40000000-be9fffff : System RAM\n',
    'sys/bus/platform/drivers/exynos-drm/exynos-drm': '',
    ...cmaFiles(`${2 ** 19 - 1}${' 0'.repeat(511)}`),
    [`${DEBUGFS}/cma/reserved/count`]: '16384\n',
  };

  test('is called so, and is recorded, simulated and sized like any other', async () => {
    const { shell, root } = await standInBoard(ODROID_XU4);
    const survey = await surveyBoard(shell, { root });
    const board = { address: 'xu4', shell, survey, ...chooseProfile(survey, []) };
    const [recording, simulation] = ['live', 'like'].map((name) => join(temporaryFolder(), name));
    const { outcome } = await saveCapture(liveHeader(board, 'true'), recording, (onEvent) =>
      recordBoard({ ...board, root, command: 'true', onEvent }),
    );
    expect(outcome).toBe('done');

    const run = await runLike(recording, '--out', simulation, '--json');
    expect(traitsOf(run).SoC.value).toBe('samsung,exynos5800, not modelled');
    expect(run.json.steps[0]).toMatchObject({ cmaPage: 256, cmaUsedPages: 19 + 511 });
    expect(run.json.steps.filter(({ error }) => error)).toEqual([]);

    const advice = await runCli(['what-if', simulation]);
    expect(advice).toMatchObject({ status: 0, stdout: expect.stringContaining('cma=44M') });
  });
});
