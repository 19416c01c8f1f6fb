// Builds dist/: the command line, the desktop front, the worker, the window and its manual.
// Name "main" or "renderer" to build only that half.
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build as bundle } from 'esbuild';
import { fingerprintSources, STAMP } from './freshness.js';
import { DIST, ROOT } from './project.js';

/** zod's messages in other languages are half of its code, and we never choose one. */
const englishOnly = {
  name: 'english-only',
  setup: ({ onLoad }) => onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: '' })),
};

async function buildMain() {
  rmSync(join(DIST, 'chunks'), { recursive: true, force: true });
  await bundle({
    absWorkingDir: ROOT,
    entryPoints: {
      cli: 'electron/cli/main.ts',
      desktop: 'electron/desktop/main.ts',
      worker: 'electron/workbench/workers/worker.ts',
    },
    // npm only warns when it installs the package under a Node that is too old.
    inject: ['build/scripts/check-node.js'],
    outdir: DIST,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    // Each command loads only what it uses, which keeps start-up short.
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // serialport finds its native binding relative to its own package, so it cannot be bundled:
    // https://github.com/serialport/node-serialport/issues/2998
    packages: 'external',
    // zod is a hundred files, which Node would find and read one by one at every start.
    alias: { zod: './node_modules/zod/index.js' },
    plugins: [englishOnly],
    // This writes numeric constants in place, which the readers' inner loops depend on.
    minifySyntax: true,
    sourcemap: true,
    logLevel: 'warning',
  });
  chmodSync(join(DIST, 'cli.js'), 0o755);
}

async function buildRenderer() {
  const { build } = await import('vite');
  const { default: vue } = await import('@vitejs/plugin-vue');
  await build({
    configFile: false,
    root: join(ROOT, 'renderer'),
    // The window is served below a path that holds the token.
    base: './',
    plugins: [vue()],
    logLevel: 'warn',
    build: {
      outDir: join(DIST, 'renderer'),
      emptyOutDir: true,
      chunkSizeWarningLimit: 1000,
      // A busy machine would get a report on slow plugins.
      rolldownOptions: { checks: { bundlerTimings: false } },
    },
  });
  const { writeManual } = await import('../manual/write-manual.js');
  await writeManual(ROOT, join(DIST, 'renderer', 'manual'));
}

const only = process.argv[2];
// Taken first, so that a file saved during the build leaves it stale.
const fingerprint = fingerprintSources();
rmSync(STAMP, { force: true });
if (only !== 'renderer') await buildMain();
if (only !== 'main') await buildRenderer();
if (!only) writeFileSync(STAMP, fingerprint);
