import { expect, test } from 'vitest';
import { editorText, fillEditor } from './support/editor';
import { eventually, openWindow } from './support/window';

test('the editor marks errors in place, completes steps, and is worked by the keyboard', async () => {
  const { page, header, showView, screenshots } = await openWindow();
  const scripts = () =>
    page.evaluate(() =>
      performance
        .getEntriesByType('resource')
        .map(({ name }) => name)
        .join(),
    );
  expect(await scripts()).not.toContain('code-editor');
  await showView('Editor');
  const editor = page.getByRole('region', { name: 'Workload editor' });
  const field = editor.getByRole('textbox');
  await eventually(() => editorText(field)).toContain('fragmentation');
  expect(await scripts()).toContain('code-editor');

  await fillEditor(field, '{ "name": "typed", "profile": "qemu-exynos4210", "steps": [\n\n] }');
  await page.keyboard.press('ArrowUp');
  // These letters are also the window's own keys.
  await page.keyboard.type('heap.allo');
  await editor.getByRole('option', { name: 'heap.alloc' }).waitFor();
  await screenshots('editor-completion');
  await page.keyboard.press('Enter');
  await page.keyboard.type('lots');
  await eventually(() => editorText(field)).toContain('{ "op": "heap.alloc", "bytes": "lots" }');

  const mark = editor.locator('.cm-lintRange-error');
  await eventually(() => mark.allTextContents()).toEqual(['"lots"']);
  await mark.hover();
  await editor.locator('.cm-tooltip').getByText('expected a size').waitFor();
  await screenshots('editor-error');

  await page.keyboard.press('F8');
  await page.keyboard.insertText('"8M"');
  await eventually(() => mark.count()).toBe(0);
  const before = await editorText(field);
  await page.keyboard.press('Control+Enter');
  await page.keyboard.press('Escape');
  await page.keyboard.press('Tab');
  expect(await editorText(field)).toBe(before);
  expect(await editor.locator('.cm-focused').count()).toBe(0);
  await showView('CMA');
  await eventually(() => header('right').innerText()).toContain('typed');
});

test('typing replaces a selection, whatever its look and length, within the security policy', async () => {
  const { page, showView } = await openWindow();
  await showView('Editor');
  const editor = page.getByRole('region', { name: 'Workload editor' });
  const field = editor.getByRole('textbox');
  await eventually(() => editorText(field)).toContain('fragmentation');

  await fillEditor(field, `[${'\n1,'.repeat(2000)}\n1]`);
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.type('7');
  await eventually(() => editorText(field)).toBe('7');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.type('[');
  await eventually(() => editorText(field)).toBe('[7]');

  await page.keyboard.press('End');
  await editor.locator('.cm-matchingBracket').first().waitFor();
  // A bracket stays marked until the editor hears of the selection, which is here held back.
  await page.evaluate(() =>
    addEventListener('selectionchange', (event) => event.stopPropagation(), true),
  );
  for (const text of ['{\n"name": "old"\n}', '{ "name": "new" }', '{\n"name": "newer"\n}']) {
    await editor.locator('.cm-focused .cm-matchingBracket').first().waitFor();
    await field.fill(text);
    await eventually(() => editorText(field)).toBe(text);
  }
});
