import { expect, onTestFinished, test, vi } from 'vitest';
import { explainConnectError } from '#electron/board/ssh/connect-errors';

test.each([
  ['darwin', 'EHOSTUNREACH', true],
  ['darwin', 'ECONNREFUSED', false],
  ['linux', 'EHOSTUNREACH', false],
])('on %s, %s points to the Local Network permission: %s', (platform, code, isHinted) => {
  const spy = vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  onTestFinished(() => spy.mockRestore());
  const { message } = explainConnectError(Object.assign(new Error(code), { code }), 'the board');
  expect(message.includes('Local Network')).toBe(isHinted);
});
