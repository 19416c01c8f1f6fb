import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { KERNEL_ANSWERS, runCli } from '#test/support/cli';
import { HOLDER_FIXTURES } from '#test/support/holders';
import { temporaryFolder } from '#test/support/temporary-folder';
import { eventually, openWindow } from './support/window';

const TRACE = join(KERNEL_ANSWERS, 'video-churn.ftrace.txt');

async function open(file, question) {
  const window = await openWindow({ files: [file] });
  await window.showView('What if');
  await window.press(question);
  return {
    ...window,
    read: (label) => window.page.locator(`[data-figure="${label}"]`).innerText(),
  };
}

async function simulated(workload, ...words) {
  const path = join(temporaryFolder(), 'run.obcap');
  await runCli(['run', workload, '--target', 'sim', '--out', path, ...words]);
  return path;
}

test("What if sizes CMA for the real kernel's trace, whose own size it can be told", async () => {
  const { page, read, screenshots } = await open(TRACE, 'CMA size');
  await eventually(() => read('Smallest that never fails')).toBe('cma=76M');
  expect(await read('Recommended')).toBe('cma=96M 20 MiB of headroom');
  await page.getByLabel('Board', { exact: true }).selectOption('qemu-exynos4210');
  await page.getByText('perhaps in 128 MiB (the recording gives no size), none failed.').waitFor();
  await page.getByLabel('Recorded with cma=').fill('128M');
  await page.keyboard.press('Enter');
  await page.getByText('As recorded in 128 MiB, none failed.').waitFor();
  await screenshots('what-if-cma');
  expect(await page.getByRole('button', { name: 'GPU clock' }).count()).toBe(0);
});

test('What if advises no size for a program that leaks', async () => {
  const leak = join(HOLDER_FIXTURES, 'leak-until-failure.obcap.gz');
  const { page, read } = await open(leak, 'CMA size');
  await page.getByText('no size is enough: thumbd grows by 225 KiB a second').waitFor();
  expect(await read('Recommended')).toBe('none');
});

test("What if sweeps a scene's GPU, and its twin names the lower clock", async () => {
  const { page, read, press, screenshots } = await open(
    await simulated('scene-60fps', '--gpu-mhz', '160'),
    'PP count',
  );
  await eventually(() => read('Fewest PPs to hold 60 fps')).toBe('none of these');
  await press('GPU clock');
  await eventually(() => read('Lowest clock to hold 60 fps')).toMatch(/^200 MHz/);
  expect(await read('Mean frame time in the capture')).toMatch(/ms$/);
  await screenshots('what-if-gpu');

  await page.getByLabel('Board', { exact: true }).selectOption('qemu-exynos4210');
  await page.getByText('has no GPU').waitFor();
  await screenshots('what-if-empty');

  await press('Twin');
  expect(await page.getByRole('slider').count()).toBe(0);
  await page.getByLabel('Board', { exact: true }).selectOption('origen-mainline');
  await press('Start a twin of the left side');
  await page.getByText('A lower clock').first().waitFor();
  await screenshots('twin-gpu');

  expect(await page.getByRole('slider').count()).toBe(1);

  await press('GPU clock');
  await page.getByLabel('From', { exact: true }).selectOption('right');
  await page.getByText('Sweep the capture that it followed.').waitFor();
});

test('a twin of a saved trace fills the right side', async () => {
  const { page, read, press, header, showView, figure, screenshots } = await open(TRACE, 'Twin');
  await page.getByText('Choose the board that this file is from.').waitFor();
  await screenshots('twin-empty');
  await page.getByLabel('Board', { exact: true }).selectOption('qemu-exynos4210');
  await press('Start a twin of the left side');
  await eventually(() => read('CMA requests predicted')).toBe('100% 160 of 160');
  expect(await header('right').innerText()).toMatch(/SIMULATED\s+twin of video-churn/);

  await showView('CMA');
  await eventually(() => figure('right', 'Peak held')).toBe('56.9 MiB');
});

test('Calibrate saves a profile that the next run can use', async () => {
  const capture = await simulated('calibration');
  const { page, press, run, header, showView, screenshots } = await open(capture, 'Calibrate');
  await screenshots('calibrate-empty');
  await press('Fit a new profile');
  await page.getByRole('table', { name: 'Fitted parameters' }).getByText('zeroMBps').waitFor();
  await screenshots('calibrate');

  await showView('Log');
  await page.reload();
  await showView('What if');
  await press('Use this profile');
  await run('leak');
  expect(await header('right').innerText()).toContain('(QEMU), calibrated');
});

test.each([
  ['twin', 'Start a twin of the left side'],
  ['calibrate', 'Fit a new profile'],
])('a window that was closed in the view "%s" opens in What if', async (view, name) => {
  const home = temporaryFolder();
  writeFileSync(join(home, 'window-state.json'), JSON.stringify({ version: 1, choices: { view } }));
  const { page } = await openWindow({ home });
  await page.getByRole('button', { name }).waitFor();
  expect(await page.locator('nav [aria-current]').innerText()).toBe('What if');
});
