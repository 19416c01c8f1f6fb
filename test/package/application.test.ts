import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';
import { testDeb } from './support/deb';
import { testInstalledProduct } from './support/installed';
import { run, scratchFolder } from './support/projects';

const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const RUNS_ONLY_AS_NODE = `#!/bin/sh
[ "$ELECTRON_RUN_AS_NODE" = 1 ] && exec '${process.execPath}' "$@"
`;

// A stand-in takes the place of Electron's runtime: this checks what is packed, not that it starts.
describe.runIf(process.platform === 'linux')('the folder from electron-builder', () => {
  const scratch = scratchFolder();
  const packed = join(scratch, 'release/linux-unpacked');
  const inApp = (path) => join(packed, 'resources/app', path);

  beforeAll(async () => {
    const runtime = join(scratch, 'runtime');
    mkdirSync(join(runtime, 'resources'), { recursive: true });
    writeFileSync(join(runtime, 'electron'), RUNS_ONLY_AS_NODE, { mode: 0o755 });
    writeFileSync(join(runtime, 'chrome-sandbox'), '', { mode: 0o755 });
    const places = [`-c.electronDist=${runtime}`, `-c.directories.output=${scratch}/release`];
    await run(ROOT, 'npm', 'run', 'package', '--', '--linux', 'dir', '--x64', ...places);
  });

  test('holds the executable, its entry point, its icon and the manual', () => {
    expect(readdirSync(packed)).toContain('origen-bench-desktop');
    const { main } = JSON.parse(readFileSync(inApp('package.json'), 'utf8'));
    const needed = [main, 'build/icons/icon.png', 'dist/renderer/manual/index.html', 'LICENSE'];
    expect(needed.filter((path) => !existsSync(inApp(path)))).toEqual([]);
  });

  test('holds no sources, no build tools, and no add-on that was compiled for Node', () => {
    const paths = readdirSync(inApp('.'), { recursive: true });
    const unwanted =
      /^(core|electron|test)$|^node_modules\/(electron|vite|vue)$|Release\/.*\.node$/;
    expect(paths.filter((path) => unwanted.test(path))).toEqual([]);
  });

  test('has a launcher for the command line', async () => {
    expect(await run(scratch, join(packed, 'origen-bench'), '--version')).toBe(`${version}\n`);
  });

  describe('and the deb that is made of it', () => {
    const deb = join(scratch, `release/origen-bench_${version}_amd64.deb`);
    const root = join(scratch, 'unpacked-deb');
    beforeAll(() => run(scratch, 'dpkg-deb', '--raw-extract', deb, root));

    testDeb(deb, root);
    testInstalledProduct([join(root, 'usr/bin/origen-bench')]);
  });
});
