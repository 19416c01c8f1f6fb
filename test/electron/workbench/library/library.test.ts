import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Library } from '#electron/workbench/library/library';
import { temporaryFolder } from '#test/support/temporary-folder';

const MINE = '{"name": "mine", "steps": []}';

test("the user's copy takes the place of a shipped workload until it is removed", async () => {
  const library = new Library(temporaryFolder());
  await library.save('workload', 'leak', MINE);
  expect((await library.loadWorkload('leak')).name).toBe('mine');
  await library.remove('workload', 'leak');
  expect((await library.loadWorkload('leak')).name).toBe('leak');
});

test('an imported file never replaces a document', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'leak.json'), Buffer.from(`\uFEFF${MINE}`, 'utf16le'));
  const library = new Library(folder);
  expect(await library.importFile('workload', join(folder, 'leak.json'))).toBe('leak-2');
  expect(await library.read('workload', 'leak-2')).toBe(MINE);
});

test('a broken profile is listed with its fault, and keeps no other from loading', async () => {
  const library = new Library(temporaryFolder());
  await library.save('profile', 'broken', '{"id": }');
  const entry = (await library.list('profile')).find(({ id }) => id === 'broken');
  expect(entry.problem).toContain('broken.json:1:8: not valid JSON');
  expect((await library.loadProfiles()).map(({ id }) => id)).toContain('odroid-u3');
});

test('an unknown name is answered with the known ones', async () => {
  await expect(new Library(temporaryFolder()).loadProfile('origen')).rejects.toThrow(
    /Known: .*origen-mainline/,
  );
});
