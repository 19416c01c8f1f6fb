import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cycleUs } from '#electron/board/collectors/mali-profiling';
import { openSerialShell } from '#electron/board/console/serial-shell';
import { gatherFacts } from '#electron/board/doctor/gather';
import { shellQuote } from '#electron/board/shell';
import { chooseProfile } from '#electron/board/survey/choose-profile';
import { surveyBoard } from '#electron/board/survey/survey';
import { shippedProfile } from '#test/simulator/support';
import { STOCK_ORIGEN, writeToolbox } from '#test/support/android';
import { temporaryFolder } from '#test/support/temporary-folder';
import { attach } from './console/support/sessions';
import { startShellBoard } from './console/support/shell-board';
import { standInBoard } from './stand-in-board';

const [MKSH, BUSYBOX] = ['/bin/mksh', '/bin/busybox'];
const PROFILES = ['origen-mainline', 'origen-linaro-3.7', 'odroid-u3'].map((id) =>
  shippedProfile(id),
);
const FROM_DEVICE_TREE = {
  ...STOCK_ORIGEN,
  'proc/device-tree/model': 'Insignal Origen evaluation board based on Exynos4210\0',
  'proc/device-tree/compatible': 'insignal,origen\0samsung,exynos4210\0',
};

function systemBin({ withBusybox = false } = {}) {
  const folder = temporaryFolder();
  writeToolbox(folder, BUSYBOX);
  symlinkSync(MKSH, join(folder, 'sh'));
  if (withBusybox) symlinkSync(BUSYBOX, join(folder, 'busybox'));
  return folder;
}

/** The same shell, whose commands find nothing but this folder. */
function within(folder, shell) {
  const run = (command, options) =>
    shell.run(`PATH=${folder} exec ${folder}/sh -c ${shellQuote(command)}`, options);
  return { link: shell.link, run };
}

const sourceOf = (survey, name) => survey.sources.find(({ source }) => source === name);

describe.skipIf(![MKSH, BUSYBOX].every(existsSync))("under Android's toolbox and mksh", () => {
  test.each([
    ['alone, on a board file', STOCK_ORIGEN, false],
    ['alone, on a device tree', FROM_DEVICE_TREE, false],
    ['with BusyBox beside it', FROM_DEVICE_TREE, true],
  ])('%s, the survey and the doctor learn what GNU tools do', async (_, files, withBusybox) => {
    const { shell, root } = await standInBoard(files);
    const android = within(systemBin({ withBusybox }), shell);
    const survey = await surveyBoard(android, { root });
    const withGnu = await surveyBoard(shell, { root });
    // BusyBox's uname speaks for this machine.
    expect(survey).toEqual({ ...withGnu, machine: withBusybox ? withGnu.machine : 'armv7l' });
    expect(survey).toMatchObject({ cores: 2, ppCount: 4, g2dVideoPath: '/dev/video7' });

    const { profile, drafted } = chooseProfile(survey, PROFILES);
    expect([profile.id, drafted]).toEqual(['origen-linaro-3.7', false]);
    const heldBytes = profile.cma.areas[0].bootAllocations.map(({ bytes }) => bytes);
    expect(heldBytes).toEqual(Array(3).fill(1024 * 1200 * 4));
    const facts = (one) => gatherFacts(one, profile, { root, survey });
    expect(await facts(android)).toEqual(await facts(shell));
  });

  test('a serial shell runs commands and programs, and uploads every byte', async () => {
    const bin = systemBin();
    const board = await startShellBoard({ command: [`PATH=${bin}`, MKSH, '-i'] });
    const { session } = await attach(board.adapter.path);
    board.adapter.write('root@android:/ # ');
    const shell = await openSerialShell(session, { login: 'root' });
    const awkward = `-it's 100%d \\n "é" $HOME !! \ttab =3`;
    expect(await shell.run(`print -r -- ${shellQuote(awkward)}; printf x 2>&-`)).toEqual({
      exitCode: 127,
      output: `${awkward}\n`,
    });

    const bytes = Uint8Array.from({ length: 700 }, (_, index) => index * 7);
    await shell.upload(join(board.folder, 'file'), bytes);
    expect(readFileSync(join(board.folder, 'file')).equals(bytes)).toBe(true);

    const lines = [];
    const program = await shell.start('read a; echo "got $a"; exit 3', (line) => lines.push(line));
    program.writeLine('this');
    expect([await program.exited, lines]).toEqual([3, ['got this']]);
  });
});

test("Linaro's Mali tracepoints count as a source only in a build that fires them", async () => {
  const survey = async (files) => {
    const { shell, root } = await standInBoard(files);
    return surveyBoard(shell, { root });
  };
  const stock = await survey(STOCK_ORIGEN);
  expect(sourceOf(stock, 'gpu-jobs')).toMatchObject({
    present: false,
    detail: expect.stringMatching(/CONFIG_USING_PROFILING.*mali_kernel_MALI200\.c/),
  });
  expect(sourceOf(stock, 'gpu-memory').detail).toMatch(/mali.memory_usage and .*ump.memory_usage/);
  const patched = { ...STOCK_ORIGEN, 'sys/module/mali/parameters/mali_boot_profiling': '0\n' };
  expect(sourceOf(await survey(patched), 'gpu-jobs')).toMatchObject({ present: true });
});

test("Mali's recorder is restarted ever more rarely", () => {
  expect([0, 1, 2, 3, 2000].map((reading) => cycleUs(reading) / 1e6)).toEqual([1, 4, 16, 30, 30]);
});
