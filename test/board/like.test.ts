import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { readBoardStart } from '#electron/workbench/runs/read-board-start';
import { planSimulation } from '#electron/workbench/runs/simulation';
import { eventually, openWindow } from '#test/browser/support/window';
import { checksById } from '#test/core/analysis/doctor/fact-sets';
import { shippedWorkload, simulate, workloadOf } from '#test/simulator/support';
import { KERNEL_ANSWERS, runCli } from '#test/support/cli';
import { answersOf, kernelAnswer, runLive, startLiveBoard } from './support/live';

const WORKLOADS = [
  ...readdirSync(KERNEL_ANSWERS)
    .filter((file) => file.endsWith('.workload.json'))
    .map((file) => kernelAnswer(file.replace('.workload.json', '')).workload),
  shippedWorkload('triple-buffer'),
];

/** More boots, as "TREE:ARGUMENTS" with spaces between them: "mali:cma=0 iommu:cma=256M". */
const BOOTS = (process.env.ORIGEN_BENCH_BOOTS ?? 'mali:cma=46M iommu:cma=20M')
  .split(' ')
  .map((boot) => boot.split(':'));

describe.each(BOOTS)('the GPU board with the %s tree and %s', (gpu, kernelArguments) => {
  let board, folder, recording, target;

  const onBoard = (command, ...words) => {
    const login = ['--identity', board.identityPath, '--accept-new-host-key'];
    return runCli([command, '--target', target, ...login, ...words]);
  };

  beforeAll(async () => {
    board = await startLiveBoard({ gpu, kernelArguments });
    target = `ssh://root@127.0.0.1:${board.sshPort}`;
    folder = mkdtempSync(join(tmpdir(), 'origen-bench-test-'));
    recording = join(folder, 'true.obcap');
  });
  afterAll(async () => {
    await board?.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  test('tells the simulator what it is, in a recording of nothing', async () => {
    expect(await onBoard('record', '--out', recording, '--', 'true')).toMatchObject({ status: 0 });
    const like = ['--target', 'sim', '--like', recording, '--json'];
    const { json } = await runCli(['run', 'fragmentation', ...like]);
    const detected = json.like.traits.filter(({ origin }) => origin === 'detected');
    expect(Object.fromEntries(detected.map(({ name, value }) => [name, value]))).toMatchObject({
      Kernel: expect.stringMatching(/^Linux 6\.12\./),
      RAM: '768 MiB',
      'Mali driver': 'lima',
      'Pixel processors': '4',
      'GPU clocks': '160, 267 MHz, simple_ondemand',
      'System MMU': gpu === 'iommu' ? 'on' : 'off',
      'G2D route': 'DRM',
    });
  });

  test.each(WORKLOADS)('is matched at every step of $name', async (workload) => {
    const found = await readBoardStart(recording, []);
    const { profile } = planSimulation({ workload, profile: found.profile, seed: 1 }, {}, found);
    const live = await runLive(board.shell, workload);
    expect(live.end).toMatchObject({ outcome: 'done' });
    expect(answersOf(simulate(workload, profile).steps)).toEqual(answersOf(live.steps));
  });

  test.runIf(gpu === 'iommu')('lays a one-page request to the step that made it', async () => {
    const create = { op: 'gem.create', client: 'app', bytes: '4K', as: 'page' };
    const { of } = await runLive(board.shell, workloadOf([create]));
    expect(of('cma.alloc')).toContainEqual(expect.objectContaining({ pages: 1, owner: 'page' }));
  });

  test.runIf(gpu === 'mali')('is not told that it lacks the card that it booted from', async () => {
    const { json } = await onBoard('doctor', '--json');
    expect(checksById(json)).toMatchObject({
      mmc: { status: 'passed', finding: expect.stringMatching(/12530000\.mmc.*mmc0.*root file/) },
      mali: { status: 'passed' },
      kernel: { status: 'passed' },
      wifi: { status: 'absent' },
      tree: { status: 'passed', finding: expect.stringMatching(/^0 errors and 0 warnings/) },
    });
  });

  test.runIf(gpu === 'mali')('is simulated in the window as each run finds it', async () => {
    const { page, connect, press, run, showView, screenshots } = await openWindow();
    await connect(target, board);
    await press('Trust this key');
    await page.getByRole('button', { name: 'Run on both' }).waitFor();

    // Only now does another program take CMA, so the survey at connecting knows nothing of it.
    const holder = await board.shell.start(
      'exec 3</dev/dri/renderD130; sleep 600',
      () => undefined,
    );
    onTestFinished(() => holder.stop());
    await eventually(async () => (await board.shell.run('pidof sleep')).exitCode).toBe(0);
    await run('fragmentation');
    await showView('Steps');
    await page.getByText('All 52 steps agree.').waitFor();
    await page.getByText('Simulated board').click();
    await page.getByRole('row', { name: /CMA held at the start detected \d+ pages/ }).waitFor();
    await screenshots('like-steps');

    await board.shell.run('mount -t tmpfs none /sys/kernel/debug/cma');
    await run();
    await page
      .getByText(/changes are compared/)
      .first()
      .waitFor();
    await page.getByText('All 52 steps agree.').waitFor();
    await press('What was detected, and what is assumed');
    await screenshots('like-without-bitmap');
    await page.keyboard.press('Escape');
    await press('Sources');
    await page.getByRole('row', { name: /cma-bitmap absent/ }).waitFor();
  });
});
