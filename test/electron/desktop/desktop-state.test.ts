import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { DesktopState } from '#electron/desktop/desktop-state';
import { temporaryFolder } from '#test/support/temporary-folder';

const newPath = () => join(temporaryFolder(), 'desktop.json');

test('the place and the ten newest files come back, each file once', async () => {
  const path = newPath();
  const state = new DesktopState(path, expect.unreachable);
  const bounds = { x: -5, y: 6, width: 900, height: 700 };
  state.update({ bounds, isMaximized: true });
  for (const name of 'abcdefghijkc') state.addRecentFiles([name]);
  await state.settled();
  expect(new DesktopState(path, expect.unreachable).current).toEqual({
    version: 1,
    bounds,
    isMaximized: true,
    recentFiles: [...'ckjihgfedb'],
  });
});

test.each([
  '',
  '{"version":1,"bou',
  '{"version":2,"isMaximized":true}',
  '{"version":1,"bounds":3}',
])('the file %j gives the defaults', (text) => {
  const path = newPath();
  writeFileSync(path, text);
  const { current } = new DesktopState(path, expect.unreachable);
  expect(current).toEqual({ version: 1, isMaximized: false, recentFiles: [] });
});

test('a write that fails is reported, and does not hold up quitting', async () => {
  const notFolder = newPath();
  writeFileSync(notFolder, '');
  const onProblem = vi.fn();
  const state = new DesktopState(join(notFolder, 'desktop.json'), onProblem);
  state.addRecentFiles(['a']);
  await state.settled();
  expect(onProblem).toHaveBeenCalledOnce();
});

test('two desktops on one file keep the recent files of both', async () => {
  const path = newPath();
  const states = [...'ab'].map(() => new DesktopState(path, expect.unreachable));
  states[0].addRecentFiles(['a']);
  states[1].addRecentFiles(['b']);
  await Promise.all(states.map((state) => state.settled()));
  expect(new DesktopState(path, expect.unreachable).current.recentFiles.sort()).toEqual(['a', 'b']);
});
