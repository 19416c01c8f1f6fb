import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { KERNEL_ANSWERS, ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { drop, eventually, openWindow } from './support/window';

const HOSTILE = '<img src=x onerror="document.title=1"><script>document.title=2</script>';
const LOG = [
  '[    0.000000] cma: Reserved 64 MiB at 0x7c000000',
  ...Array.from(
    { length: 300 },
    (_, index) => `[    1.${100000 + index}] usb 1-1: chatter ${index}`,
  ),
  '[   12.500000] exynos-sysmmu 11e20000.sysmmu: 11c00000.fimd: PAGE FAULT occurred at 0x20701000',
  `[   12.600000] Kernel panic - not syncing: ${HOSTILE}`,
].join('\r\n');

test('a dropped, gzipped log is read, and its fault leads back to its line', async () => {
  const { page, header, side, showView, screenshots } = await openWindow();
  await drop(page, 'dmesg.gz', gzipSync(LOG));
  await eventually(() => header('left').innerText()).toMatch(/IMPORTED\s+dmesg.gz/);
  expect(await header('right').innerText()).toContain('is empty');
  await showView('Faults');
  await page.getByRole('button', { name: 'line 302' }).click();
  await eventually(() => side('left').getByLabel('The chosen line').innerText()).toContain(
    'PAGE FAULT occurred',
  );
  await screenshots('log');
});

test('a log gets only the views and bars that it has a use for, and the rest stay in reach', async () => {
  const { page, press, header, showView, screenshots } = await openWindow();
  const listed = () =>
    page.locator('nav > button').evaluateAll((all) => all.map((one) => one.ariaLabel));
  const runBar = page.getByRole('form', { name: 'Run' });
  await eventually(listed).toContain('Steps');
  const forExample = await listed();
  await page.getByRole('navigation').hover({ position: { x: 2, y: 2 } });
  await drop(page, 'dmesg.txt', '[    1.000000] usb 1-1: new device\n');
  await eventually(() => page.locator('nav [aria-current]').innerText()).toBe('Boot');
  expect(await listed()).toEqual(expect.arrayContaining(forExample));
  await page.getByRole('main').hover();
  await eventually(listed).toEqual(['Findings', 'Boot', 'Log', 'Doctor', 'Editor', 'Captures']);
  await screenshots('log-alone');

  await showView('Mali');
  expect([await runBar.count(), await page.getByRole('slider').count()]).toEqual([0, 0]);
  await page.keyboard.press('Control+Enter');
  await runBar.waitFor();
  await press('Change the right side');
  expect(await header('right').getByText('Simulate').count()).toBe(0);
  await page.keyboard.press('Escape');

  await drop(page, 'second.txt', LOG, 1200);
  await eventually(() => header('right').innerText()).toContain('second.txt');
  expect(await header('left').innerText()).toContain('dmesg.txt');
  await showView('Captures');
  await page
    .getByRole('row', { name: /second.txt/ })
    .getByText('Delete')
    .click();
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
  await eventually(() => page.getByRole('row', { name: /\.txt/ }).count()).toBe(1);
});

test("a trace's lines are read from its file, and filtered there", async () => {
  const { page, side, figure, showView } = await openWindow({
    files: [join(KERNEL_ANSWERS, 'video-churn.ftrace.txt')],
  });
  await eventually(() => figure('left', 'Requests')).toBe('160');
  await showView('Log');
  await side('left').getByText('cma_alloc_start: name=reserved count=293').first().waitFor();
  await page.getByLabel('Filter the log').fill('CMA_ALLOC_START');
  await side('left').getByText('160 lines').waitFor();
});

test('text from a log stays text, in the window and in the report', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'hostile.log'), LOG);
  const files = [
    join(ROOT, 'board-profiles/recordings/fragmentation.obcap'),
    join(folder, 'hostile.log'),
  ];
  const { page, press, showView, screenshots } = await openWindow({ files });
  for (const view of ['Log', 'Findings']) {
    await showView(view);
    await page.getByText(HOSTILE).first().waitFor();
    expect(await page.locator('main img, main script').count()).toBe(0);
  }

  const text = page.waitForEvent('download');
  await press('Export');
  await page.getByRole('link', { name: 'As plain text' }).click();
  expect(readFileSync(await (await text).path(), 'utf8')).toMatch(/^Command line: /m);

  const download = page.waitForEvent('download');
  await press('Export');
  await page.getByRole('link', { name: 'As an HTML report' }).click();
  await (await download).saveAs(join(folder, 'report.html'));
  await page.goto(`file://${join(folder, 'report.html')}`);
  await page.getByText(HOSTILE).first().waitFor();
  expect(await page.locator('img, script, link').count()).toBe(0);
  expect(await page.getByRole('img', { name: 'CMA: held, and movable' }).count()).toBe(1);
  await screenshots('report');
});

test('a dropped workload from a Windows editor joins the library, ready to run', async () => {
  const { page } = await openWindow();
  const text = '{"name": "mine",\r\n "steps": [{"op": "wait", "ms": 1}]}';
  await drop(page, 'mine.json', Buffer.from(`\uFEFF${text}`, 'utf16le'));
  await eventually(() => page.getByLabel('Workload', { exact: true }).inputValue()).toBe('mine');
  await page.getByText('1 step.').waitFor();
});

test('a file that is no log is refused by name, and the sides stay as they were', async () => {
  const { page, header } = await openWindow();
  await drop(page, 'photo.png', Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'));
  await eventually(() => page.getByRole('alert').innerText()).toContain('is a picture');
  expect(await header('left').innerText()).toContain('RECORDED');
});

test('a capture that was cut short opens, and says so', async () => {
  const path = join(temporaryFolder(), 'cut.obcap');
  const whole = readFileSync(join(ROOT, 'board-profiles/recordings/fragmentation.obcap'));
  writeFileSync(path, whole.subarray(0, whole.indexOf('"index":10,')));
  const { header, figure } = await openWindow({ files: [path] });
  await eventually(() => header('left').innerText()).toContain('The capture was cut short');
  await eventually(() => figure('left', 'Requests')).toBe('6');
});
