import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '#test/support/temporary-folder';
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

test('notes keep every key through a run, a reload and a move of the data folder', async () => {
  const first = await openWindow({ home: join(temporaryFolder(), 'old') });
  const noteOf = ({ page }, name) => page.getByRole('row', { name }).getByLabel('Note');
  await first.run('video-decode');
  await first.showView('Captures');
  await noteOf(first, /fragmentation/).pressSequentially('first note');
  await first.page.getByLabel('Workload', { exact: true }).selectOption('leak');
  await noteOf(first, /video-decode/).pressSequentially('before ');
  await first.page.keyboard.press('Control+Enter');
  await first.page.keyboard.type('the ', { delay: 20 });
  await noteOf(first, /leak/).waitFor();
  await first.page.keyboard.type('patch');
  await first.page.reload();
  await eventually(() => noteOf(first, /video-decode/).inputValue()).toBe('before the patch');
  await first.screenshots('captures');
  first.server.kill();
  await first.exited;

  const home = join(temporaryFolder(), 'new');
  renameSync(first.home, home);
  const second = await openWindow({ home });
  const { page, header, showView } = second;
  expect(await noteOf(second, /fragmentation/).inputValue()).toBe('first note');
  await page.getByLabel('Filter captures').fill('the patch');
  await page.getByRole('button', { name: 'left', exact: true }).click();
  await showView('CMA');
  await eventually(() => header('left').innerText()).toContain('video-decode');
  expect(await header('right').innerText()).toContain('leak');
});

test('what is run is the text that is saved and shown, or else nothing', async () => {
  const { page, home, run, press, header, figure, showView } = await openWindow();
  const editor = page.getByRole('region', { name: 'Workload editor' });
  const field = editor.getByRole('textbox');
  const path = join(home, 'workloads/mine.json');
  const saveAs = async (id, confirm) => {
    await editor.getByRole('button', { name: 'Save as…' }).click();
    await page.getByLabel('Name').fill(id);
    await page.getByRole('dialog').getByRole('button', { name: confirm }).click();
    await eventually(() => editor.locator('header span').innerText()).toBe(id);
  };
  const refusal = async () => {
    await press('Run');
    const text = await page.getByRole('alert').innerText();
    await press('Dismiss');
    return text;
  };
  await showView('Editor');
  await eventually(() => editorText(editor)).toContain('fragmentation');
  await fillEditor(field, workloadOf('"1M"'));
  await saveAs('mine', 'Save');

  await fillEditor(field, workloadOf('"2M"'));
  await page.keyboard.press('Control+s');
  await eventually(() => editor.locator('header span').innerText()).toBe('mine');
  expect(readFileSync(path, 'utf8')).toBe(workloadOf('"2M"'));
  await page.keyboard.press('ControlOrMeta+z');
  await eventually(() => editor.locator('header span').innerText()).toBe('mine, edited');

  await page.getByLabel('Workload', { exact: true }).selectOption('leak');
  await eventually(() => editorText(editor)).toContain('"leak"');
  await fillEditor(field, workloadOf('"4M"'));
  await saveAs('mine', 'Replace');
  expect(await editorText(editor)).toBe(workloadOf('"4M"'));

  writeFileSync(path, workloadOf('"8M"').replace('qemu-exynos4210', 'qemu-exynos'));
  expect(await refusal()).toContain('no profile "qemu-exynos"');
  writeFileSync(path, workloadOf('"8M"'));
  await page.getByLabel('CMA size').fill('cma=44M');
  await showView('CMA');
  await run();
  await eventually(() => figure('right', 'Peak held')).toBe('8.31 MiB');
  expect(await figure('right', 'Area')).toBe('44 MiB');

  await page.getByLabel('Profile', { exact: true }).selectOption('origen-mainline');
  await page.getByLabel('PPs').fill('0');
  expect(await refusal()).toContain('PPs must be a whole number from 1 to 8');
  rmSync(path);
  expect(await refusal()).toContain('no longer has the workload "mine"');
  expect(await header('right').innerText()).toContain('mine');

  await showView('Editor');
  const profile = page.getByRole('region', { name: 'Profile editor' });
  await profile.getByRole('button', { name: 'Save as…' }).click();
  await page.keyboard.press('Enter');
  await profile.getByRole('button', { name: 'Delete' }).click();
  await page.keyboard.press(']');
  await page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
  await eventually(() => page.getByLabel('Profile', { exact: true }).inputValue()).toBe('');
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

  await press('Theme');
  await press('Dark');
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
  expect(await page.evaluate(() => getComputedStyle(document.body).colorScheme)).toBe('dark');
  await screenshots('manual');
  const lastPage = page.getByRole('navigation').getByRole('link').last();
  const name = await lastPage.innerText();
  await lastPage.click();
  await page.getByRole('heading', { name, level: 1 }).waitFor();
});
