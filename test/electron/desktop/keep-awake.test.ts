import { expect, test, vi } from 'vitest';
import { keepAwakeWhileBoardWorks } from '#electron/desktop/keep-awake';

const blockers = vi.hoisted(() => new Set());
vi.mock('electron', () => ({
  powerSaveBlocker: {
    // Electron's first id is 0.
    start: () => blockers.add(blockers.size).size - 1,
    stop: (id) => blockers.delete(id),
  },
}));

test('the computer stays awake while a board is recorded or a sequence plays, and only then', () => {
  let publish;
  keepAwakeWhileBoardWorks({ subscribe: (listener) => (publish = listener) });
  function blockersWith(left, stage) {
    publish({ sides: { left, right: null }, console: { session: stage && { task: { stage } } } });
    return blockers.size;
  }
  expect(blockersWith({ origin: 'simulated', busy: true })).toBe(0);
  expect(blockersWith({ origin: 'live', busy: true })).toBe(1);
  expect(blockersWith({ origin: 'live', busy: true })).toBe(1);
  expect(blockersWith({ origin: 'live', busy: false })).toBe(0);
  expect(blockersWith(null, 'running')).toBe(1);
  expect(blockersWith(null, 'failed')).toBe(0);
});
