// Builds dist/: the command line, the desktop front, the worker and the window.
// Name "main" or "renderer" to build only that half.
import { chmodSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build as bundle } from 'esbuild';

const root = join(import.meta.dirname, '../..');
const dist = join(root, 'dist');

async function buildMain() {
  rmSync(join(dist, 'chunks'), { recursive: true, force: true });
  await bundle({
    absWorkingDir: root,
    entryPoints: {
      cli: 'electron/cli/main.ts',
      desktop: 'electron/desktop/main.ts',
      worker: 'electron/workbench/workers/worker.ts',
    },
    outdir: dist,
    chunkNames: 'chunks/[name]-[hash]',
    bundle: true,
    // Each command loads only what it uses, which keeps start-up short.
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // serialport finds its native binding relative to its own package, so it cannot be bundled.
    packages: 'external',
    sourcemap: true,
    logLevel: 'warning',
  });
  chmodSync(join(dist, 'cli.js'), 0o755);
}

async function buildRenderer() {
  const { build } = await import('vite');
  const { default: vue } = await import('@vitejs/plugin-vue');
  await build({
    configFile: false,
    root: join(root, 'renderer'),
    // The window is served below a path that holds the token.
    base: './',
    plugins: [vue()],
    logLevel: 'warn',
    build: { outDir: join(dist, 'renderer'), emptyOutDir: true, chunkSizeWarningLimit: 1000 },
  });
}

const only = process.argv[2];
if (only !== 'renderer') await buildMain();
if (only !== 'main') await buildRenderer();
