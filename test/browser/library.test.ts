import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { editorText, fillEditor } from './support/editor';
import { eventually, openWindow } from './support/window';

const workloadOf = (bytes) =>
  `{"name": "mine", "steps": [\n  {"op": "heap.alloc", "bytes": ${bytes}, "as": "a"}\n], "profile": "qemu-exynos4210"}`;

test('a workload is edited, checked as it is typed, kept over a reload, saved and run', async () => {
  const { page, home, run, figure, showView, screenshots } = await openWindow();
  await showView('Editor');
  const editor = page.getByRole('region', { name: 'Workload editor' });
  await eventually(() => editorText(editor)).toContain('fragmentation');
  await screenshots('editor');

  await fillEditor(editor.getByRole('textbox'), workloadOf('"lots"'));
  await eventually(() => editor.getByRole('status').innerText()).toContain(
    ':2:33: steps[0].bytes: expected a size',
  );
  await fillEditor(editor.getByRole('textbox'), workloadOf('"8M"'));
  await page.reload();
  await eventually(() => editorText(editor)).toBe(workloadOf('"8M"'));

  await editor.getByRole('button', { name: 'Save as…' }).click();
  await page.getByLabel('Name').fill('mine');
  await page.keyboard.press('Enter');
  await eventually(() => page.getByLabel('Workload', { exact: true }).inputValue()).toBe('mine');
  expect(readFileSync(join(home, 'workloads/mine.json'), 'utf8')).toBe(workloadOf('"8M"'));

  await showView('CMA');
  await run();
  await eventually(() => figure('right', 'Peak held')).toBe('8.31 MiB');
});

test('a past capture takes a note, and opens on either side after a restart', async () => {
  const first = await openWindow();
  await first.run('video-decode');
  await first.showView('Captures');
  await first.page
    .getByRole('row', { name: /video-decode/ })
    .getByLabel('Note')
    .fill('before the patch');
  await first.page.keyboard.press('Enter');
  await eventually(() => readFileSync(join(first.home, 'settings.json'), 'utf8')).toContain(
    'before the patch',
  );
  await first.screenshots('captures');

  const { page, header, showView } = await openWindow({ home: first.home });
  await showView('CMA');
  expect(await header('right').innerText()).toContain('video-decode');
  await showView('Captures');
  await page.getByLabel('Filter captures').fill('the patch');
  await page.getByRole('button', { name: 'left', exact: true }).click();
  await showView('CMA');
  await eventually(() => header('left').innerText()).toContain('video-decode');
});

test('with nothing open, every view says what to do', async () => {
  const { page, header, press, showView, screenshots } = await openWindow();
  await showView('Mali');
  await page.getByText('No GPU jobs').waitFor();
  await screenshots('mali-empty');
  for (const side of ['left', 'right']) {
    await press(`Change the ${side} side`);
    await header(side).getByRole('button', { name: 'Close' }).click();
  }
  await page.getByText('Nothing is open').waitFor();
  await screenshots('empty');
  await press('Open the example');
  await eventually(() => header('left').innerText()).toContain('RECORDED');

  await press('Keys');
  await page.goto(
    await page.getByRole('link', { name: 'Open the manual' }).evaluate((a) => a.href),
  );
  expect(
    await page
      .getByRole('img')
      .first()
      .evaluate((img) => img.naturalWidth),
  ).toBeGreaterThan(0);
  await screenshots('manual');
  const lastPage = page.getByRole('navigation').getByRole('link').last();
  const name = await lastPage.innerText();
  await lastPage.click();
  await page.getByRole('heading', { name, level: 1 }).waitFor();
});
