import { expect, test } from 'vitest';
import { whyNoWindow } from '#electron/desktop/launch/host';

test.each([
  ['linux', { DISPLAY: ':0' }, 1000, null],
  ['linux', { WAYLAND_DISPLAY: 'wayland-0' }, 1000, null],
  ['linux', { DISPLAY: '' }, 1000, 'there is no display'],
  ['linux', { DISPLAY: ':0' }, 0, "Electron's sandbox does not run as root"],
  ['darwin', {}, 501, null],
  ['darwin', { SSH_CONNECTION: 'any' }, 501, 'there is no display'],
  ['win32', {}, undefined, null],
])('on %s with %j as user %s: %s', (platform, env, uid, reason) => {
  expect(whyNoWindow({ platform, env, uid })?.message ?? null).toBe(reason);
});
