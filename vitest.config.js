import { defineConfig } from 'vitest/config';

const SECOND_MS = 1000;

/** Time limits only end a hung test. They are generous because they must never measure speed. */
function project(name, folders, options) {
  const include = folders.map((folder) => `test/${folder}/**/*.test.ts`);
  const limits = { testTimeout: 120 * SECOND_MS, hookTimeout: 180 * SECOND_MS };
  return { test: { name, include, ...limits, ...options } };
}

export default defineConfig({
  test: {
    projects: [
      project('unit', ['core', 'simulator', 'electron', 'renderer', 'probe', 'build']),
      project('browser', ['browser'], { fileParallelism: false }),
      project('board', ['board'], {
        globalSetup: 'test/board/support/rig.ts',
        fileParallelism: false,
        testTimeout: 300 * SECOND_MS,
      }),
      project('package', ['package'], {
        globalSetup: 'test/board/support/rig.ts',
        fileParallelism: false,
        testTimeout: 900 * SECOND_MS,
        hookTimeout: 900 * SECOND_MS,
      }),
    ],
  },
});
