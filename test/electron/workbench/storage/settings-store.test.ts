import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { SettingsStore } from '#electron/workbench/storage/settings-store';
import { temporaryFolder } from '#test/support/temporary-folder';

async function load(folder) {
  const problems = [];
  const store = new SettingsStore(folder, (problem) => problems.push(problem));
  await store.refresh();
  return { store, problems };
}

test('the last of many changes is the one on disk, and no temporary file stays', async () => {
  const folder = temporaryFolder();
  const { store } = await load(folder);
  await Promise.all(['dark', 'system', 'light'].map((theme) => store.update({ theme })));
  expect((await load(folder)).store.current.theme).toBe('light');
  expect(readdirSync(folder)).toEqual(['settings.json']);
});

test('a damaged file is reported and kept', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'settings.json'), '{"theme": "da');
  const { store, problems } = await load(folder);
  await store.update({ theme: 'light' });
  const copy = /kept in (.*)\.$/.exec(problems[0])[1];
  expect(readFileSync(copy, 'utf8')).toBe('{"theme": "da');
});

test('a setting from a later release survives a change', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'settings.json'), '{"version": 1, "later": 5}');
  await (await load(folder)).store.update({ theme: 'dark' });
  expect((await load(folder)).store.current).toMatchObject({ later: 5, theme: 'dark' });
});

test('two workbenches on one folder keep the changes of both', async () => {
  const folder = temporaryFolder();
  const [{ store: first }, { store: second }] = [await load(folder), await load(folder)];
  const note = (store, path) => store.update(({ notes }) => ({ notes: { ...notes, [path]: 'x' } }));
  await Promise.all([note(first, 'a'), note(second, 'b'), first.update({ theme: 'dark' })]);
  await second.update({ logsConsole: false });

  await first.refresh();
  const expected = { notes: { a: 'x', b: 'x' }, theme: 'dark', logsConsole: false };
  expect([first.current, second.current]).toMatchObject([expected, expected]);
});

test('a change that could not be written is saved with the next one', async () => {
  const folder = join(temporaryFolder(), 'data');
  writeFileSync(folder, 'in the way');
  const { store } = await load(folder);
  await expect(store.update({ theme: 'dark' })).rejects.toThrow('Cannot write');
  rmSync(folder);
  await store.update({ logsConsole: false });
  expect((await load(folder)).store.current).toMatchObject({ theme: 'dark', logsConsole: false });
});
