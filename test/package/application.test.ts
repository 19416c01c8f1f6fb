import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';
import { testInstalledProduct } from './support/installed';
import { run, scratchFolder } from './support/projects';

// A stand-in takes the place of Electron's runtime: this checks what is packed, not that it starts.
describe.runIf(process.platform === 'linux')('the folder from electron-builder', () => {
  const scratch = scratchFolder();
  const packed = join(scratch, 'release/linux-unpacked');
  const inApp = (path) => join(packed, 'resources/app', path);

  beforeAll(async () => {
    const runtime = join(scratch, 'runtime');
    mkdirSync(join(runtime, 'resources'), { recursive: true });
    writeFileSync(join(runtime, 'electron'), '', { mode: 0o755 });
    const places = [`-c.electronDist=${runtime}`, `-c.directories.output=${scratch}/release`];
    await run(ROOT, 'npm', 'run', 'package', '--', '--linux', 'dir', '--x64', ...places);
  });

  test('holds the executable, its entry point, its icon and the manual', () => {
    expect(readdirSync(packed)).toContain('origen-bench-desktop');
    const { main } = JSON.parse(readFileSync(inApp('package.json'), 'utf8'));
    const needed = [main, 'build/icons/icon.png', 'docs/installing.md', 'LICENSE'];
    expect(needed.filter((path) => !existsSync(inApp(path)))).toEqual([]);
  });

  test('holds no sources, no build tools, and no add-on that was compiled for Node', () => {
    const paths = readdirSync(inApp('.'), { recursive: true });
    const unwanted =
      /^(core|electron|test)$|^node_modules\/(electron|vite|vue)$|Release\/.*\.node$/;
    expect(paths.filter((path) => unwanted.test(path))).toEqual([]);
  });

  testInstalledProduct([process.execPath, inApp('dist/cli.js')]);
});
