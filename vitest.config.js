import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const SECOND_MS = 1000;

/** Time limits only end a hung test. They are generous because they must never measure speed. */
function project(name, folders, options) {
  const include = folders.map((folder) => `test/${folder}/**/*.test.ts`);
  const limits = { testTimeout: 120 * SECOND_MS, hookTimeout: 180 * SECOND_MS };
  return { test: { name, include, ...limits, ...options } };
}

const BOARD = { globalSetup: 'test/board/support/rig.ts', testTimeout: 300 * SECOND_MS };

/** These compare a board's times with each other, which a second board on the host would disturb. */
const BOARD_TIMING = ['test/board/{calibrate,gpu-prediction,profiler}.test.ts'];

export default defineConfig({
  test: {
    // Vitest would leave a core idle, which on a small machine is half of it.
    maxWorkers: availableParallelism(),
    projects: [
      // These touch nothing outside themselves, so their files can share the loaded modules.
      project('unit', ['core', 'simulator'], { isolate: false }),
      project('node', ['electron', 'probe', 'build']),
      project('browser', ['browser']),
      project('board', ['board'], { ...BOARD, exclude: BOARD_TIMING }),
      project('board-timing', [], {
        ...BOARD,
        include: BOARD_TIMING,
        fileParallelism: false,
        sequence: { groupOrder: 1 },
      }),
      project('package', ['package'], {
        ...BOARD,
        fileParallelism: false,
        testTimeout: 900 * SECOND_MS,
        hookTimeout: 900 * SECOND_MS,
      }),
    ],
  },
});
