import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { editorText, fillEditor } from './support/editor';
import { eventually, openWindow } from './support/window';

test('edits and choices survive closing the window, also those of an earlier release', async () => {
  const home = temporaryFolder();
  const statePath = join(home, 'window-state.json');
  copyFileSync(join(ROOT, 'test/fixtures/window-state/version-1.json'), statePath);
  const first = await openWindow({ home });
  await eventually(() => editorText(first.page.getByLabel('Workload text'))).toContain(
    'half written',
  );
  await first.page.getByLabel('Profile', { exact: true }).selectOption('origen-4-quad');
  await eventually(() => editorText(first.page.getByLabel('Profile text'))).toContain(
    'origen-4-quad',
  );
  await fillEditor(first.page.getByLabel('Profile text'), '{ "id": "my board');
  await first.showView('Captures');
  await first.page.close();
  await eventually(() => JSON.parse(readFileSync(statePath, 'utf8')).choices.view).toBe('captures');
  first.server.kill();
  await first.exited;

  const { page, press, showView } = await openWindow({ home });
  await page.getByRole('region', { name: 'Data folder' }).waitFor();
  await showView('Editor');
  await eventually(() => editorText(page.getByLabel('Profile text'))).toBe('{ "id": "my board');
  const dock = page.getByRole('region', { name: 'Console', exact: true });
  expect((await dock.boundingBox()).height).toBe(240);
  await dock.getByLabel('Port', { exact: true }).fill('sim');
  for (const name of ['Profile editor', 'Workload editor']) {
    await page.getByRole('region', { name }).getByText('Revert').click();
    await press('Discard');
  }
  await press('Open');
  await press('Sequences…');
  await eventually(() => editorText(page.getByLabel('Sequence', { exact: true }))).toBe(
    '{ "steps": [',
  );
  await eventually(() => JSON.parse(readFileSync(statePath, 'utf8')).drafts).toEqual({
    'sequence/unfinished': '{ "steps": [',
  });
});

test('old simulations are cleared, after a choice that no longer exists is passed over', async () => {
  const home = temporaryFolder();
  const choices = { view: 'captures', workload: 'deleted', profile: 'deleted', 'console-shown': 7 };
  writeFileSync(join(home, 'window-state.json'), JSON.stringify({ choices }));
  const { page, press, screenshots } = await openWindow({ home });
  const workload = page.getByLabel('Workload', { exact: true });
  await eventually(() => workload.inputValue()).toBe('fragmentation');
  const old = join(home, 'captures/old.obcap');
  copyFileSync(join(ROOT, 'test/fixtures/formats/version-1/simulated.obcap'), old);

  await press('Clear old files…');
  await page.getByLabel('Last changed').selectOption('at any time');
  await page.getByText('This removes 1 file').waitFor();
  await screenshots('clear-data');
  await press('Remove');
  await eventually(() => readdirSync(join(home, 'captures'))).toEqual([
    expect.stringContaining('fragmentation'),
  ]);
});

test('where edits cannot be kept, the editor says so, and closing asks first', async () => {
  const home = temporaryFolder();
  chmodSync(home, 0o555);
  const env = { TMPDIR: temporaryFolder() };
  const { page, showView } = await openWindow({ home, env, obeysPermissions: true });
  await showView('Editor');
  await fillEditor(page.getByLabel('Workload text'), '{ "name": "mine"');
  await page.getByText(/will be lost when the window closes.*permission denied/).waitFor();

  const question = page.waitForEvent('dialog');
  await page.evaluate(() => setTimeout(() => location.reload()));
  expect((await question).type()).toBe('beforeunload');
  await (await question).dismiss();
});
