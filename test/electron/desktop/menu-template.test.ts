import { expect, test, vi } from 'vitest';
import { menuTemplate } from '#electron/desktop/menu-template';

const flatten = (items) => items.flatMap((item) => [item, ...flatten(item.submenu ?? [])]);
const ROLES_WITH_NO_KEY = ['about', 'help'];

test.each(['linux', 'win32'])('on %s the menu leaves the console its keys', (platform) => {
  const takers = flatten(menuTemplate(platform, [], {}))
    .filter(({ role, accelerator }) => accelerator || (role && !ROLES_WITH_NO_KEY.includes(role)))
    .filter(({ registerAccelerator }) => registerAccelerator !== false);
  expect(takers.length).toBeGreaterThan(0);
  // A role with no key of ours would take its default, such as Ctrl+R.
  for (const { accelerator, role } of takers) {
    expect(accelerator, role).toMatch(/^(Ctrl\+Shift\+\w+|CmdOrCtrl\+[-=0])$/);
  }
});

test('macOS has its application menu first, and Cmd for its keys', () => {
  const menu = menuTemplate('darwin', [], {});
  expect(menu[0]).toEqual({ role: 'appMenu' });
  expect(flatten(menu).find(({ label }) => label === 'Open…').accelerator).toBe('Cmd+O');
  expect(flatten(menu).find(({ role }) => role === 'close').accelerator).toBe('Cmd+W');
});

test('a recent file is shown and opened by its exact name', () => {
  const openRecent = vi.fn();
  const items = flatten(menuTemplate('linux', ['/R&D/boot.log'], { openRecent }));
  items.find(({ label }) => label === '/R&&D/boot.log').click();
  expect(openRecent).toHaveBeenCalledWith('/R&D/boot.log');
});
