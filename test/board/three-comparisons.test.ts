/** The workbench's main job, as a new user does it. The README's pictures are its screenshots. */
import { expect, onTestFinished, test } from 'vitest';
import { paintedSpan } from '#test/browser/support/canvas';
import { showProbes } from '#test/browser/support/probes';
import { fillEditor } from '#test/browser/support/editor';
import { eventually, openWindow } from '#test/browser/support/window';
import { readProjectFile } from '#test/simulator/support';
import { startLiveBoard } from './support/live';
import { siliconJobs } from './support/silicon';

const SIDES = ['left', 'right'];
/** The shipped scene has 600, which take the emulated board a minute. */
const SCENE_FRAMES = 60;

const shownView = ({ page }) =>
  page.getByRole('navigation').locator('[aria-current]').getAttribute('aria-label');

async function expectStepsToAgree({ page, showView }, count) {
  await showView('Steps');
  await page.getByText(`All ${count} steps agree.`).waitFor();
}

async function compareCma(window) {
  const { run, header, figure, screenshots } = window;
  await run('fragmentation');
  expect(await header('left').innerText()).toMatch(/LIVE[^]*Linux 6\.12/);
  expect(await header('right').innerText()).toMatch(/SIMULATED[^]*Linux 6\.12/);
  for (const side of SIDES) {
    await eventually(() => figure(side, 'Requests')).toBe('18');
    expect(await figure(side, 'Peak held')).toBe('30.3 MiB');
    expect(await figure(side, 'Failures')).toMatch(/^2/);
  }
  await screenshots('readme-cma');
  await expectStepsToAgree(window, 52);
}

async function compareJobs(window, board) {
  const { page, run, side, figure, showView, screenshots } = window;
  await page.getByLabel('Workload', { exact: true }).selectOption('scene-60fps');
  await showView('Editor');
  const shipped = readProjectFile('board-profiles/workloads/scene-60fps.json');
  const shorter = shipped.replace(/"frames": \d+/, `"frames": ${SCENE_FRAMES}`);
  await fillEditor(page.getByLabel('Workload text'), shorter);
  await showView('CMA');
  await run();
  await eventually(() => shownView(window)).toBe('Mali');
  const units = ['gp', 'pp', 'pp0', 'pp1', 'pp2', 'pp3'];
  for (const name of SIDES) {
    const rows = side(name).getByRole('table', { name: 'Job times' }).locator('tbody tr');
    const jobCounts = async () => (await rows.allInnerTexts()).map((row) => row.split(/\s+/, 2));
    await eventually(jobCounts).toEqual(units.map((unit) => [unit, String(SCENE_FRAMES)]));
    expect(await figure(name, 'Frame rate')).toMatch(/^[\d.]+ fps$/);
    await side(name)
      .getByRole('region', { name: 'The chosen frame' })
      .getByText('PP')
      .first()
      .waitFor();
  }
  const trueJobs = await siliconJobs(board.shell);
  expect(trueJobs.filter(({ unit }) => unit === 'pp3')).toHaveLength(SCENE_FRAMES);
  // Mesa takes seconds to start, in the live run only. The jobs are side by side all the same.
  const [live, simulated] = SIDES.map((name) =>
    side(name).getByRole('img', { name: 'Jobs on each core' }),
  );
  await eventually(async () => (await paintedSpan(live)).share).toBeGreaterThan(0.7);
  const liveStart = (await paintedSpan(live)).start;
  await eventually(async () => (await paintedSpan(simulated)).start).toBeLessThan(liveStart + 0.1);
  await screenshots('readme-mali');
  await page.getByLabel('Align by step').uncheck();
  await screenshots('live-mali-unaligned');
  await page.getByLabel('Align by step').check();
  await expectStepsToAgree(window, 10);
}

async function compareFaults(window, board) {
  const { page, press, side, showView, screenshots } = window;
  const trueFaults = async () => (await siliconJobs(board.shell)).filter(({ faulted }) => faulted);
  await showView('Mali');
  await page.getByLabel('Workload', { exact: true }).selectOption('gpu-fault-freed');
  await press('Run on both');
  await page.getByRole('dialog', { name: /GPU fault/ }).waitFor();
  await screenshots('fault-consent');
  await press('Cancel');
  expect(await trueFaults()).toEqual([]);

  await press('Run on both');
  await press('Run and fault');
  await eventually(() => shownView(window)).toBe('Faults');
  for (const name of SIDES) {
    const fault = side(name).getByRole('region', { name: 'The chosen fault' });
    await eventually(() => fault.innerText()).toMatch(
      /Mali fault at 0x60000[^]*gpmmu[^]*Process\s+viewer[^]*128 KiB into [^]* photo[^]*gp job \d+ of viewer/,
    );
  }
  expect(await trueFaults()).toMatchObject([{ unit: 'gp' }]);
  await screenshots('readme-faults');
  await expectStepsToAgree(window, 7);
}

async function probeGpu(window) {
  const { runProbe, result } = await showProbes(window);
  await runProbe('GPU');
  for (const side of SIDES) {
    await eventually(() => result('gpu.scene', side)).toMatch(/^pass\s+3 steps/);
    expect(await result('gpu.import', side)).toMatch(/^pass\s+9 steps/);
  }
  await window.press('gpu.scene');
  await window.screenshots('live-probes-gpu');
}

test('Run on both shows CMA, Mali jobs and a fault, live beside simulated', async () => {
  const board = await startLiveBoard({ gpu: 'mali' });
  onTestFinished(board.stop);
  const window = await openWindow();
  await window.page.setViewportSize({ width: 1440, height: 940 });
  await window.connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await window.press('Trust this key');
  await window.page.getByRole('button', { name: 'Run on both' }).waitFor();

  await compareCma(window);
  await compareJobs(window, board);
  await compareFaults(window, board);
  await probeGpu(window);
});
