import { existsSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { temporaryFolder } from '#test/support/temporary-folder';
import { run } from './projects';

const APP = '/opt/origen-bench/origen-bench-desktop';

/** What the deb must hold and do. `root` is a folder into which it has been unpacked. */
export function testDeb(deb, root) {
  const read = (path) => readFileSync(join(root, path), 'utf8');
  const installedProfile = join(root, 'etc/apparmor.d/origen-bench');

  /** Runs a maintainer script on `root`, and returns what it asked of a stand-in for AppArmor. */
  async function runScript(script, action, { canParse = true, isEnabled = true } = {}) {
    const bin = temporaryFolder();
    const tools = {
      apparmor_parser: `echo "$1" >> "$0.calls"; ${canParse}`,
      'aa-enabled': `${isEnabled}`,
    };
    for (const [name, text] of Object.entries(tools)) {
      writeFileSync(join(bin, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
    }
    const calls = join(bin, 'apparmor_parser.calls');
    writeFileSync(calls, '');
    const env = [`DPKG_ROOT=${root}`, `PATH=${bin}:${process.env.PATH}`];
    await run(root, 'env', ...env, join(root, 'DEBIAN', script), action);
    return readFileSync(calls, 'utf8').split('\n').filter(Boolean);
  }

  test('belongs to root, can be read by all, and has one setuid file', async () => {
    const entries = (await run(root, 'dpkg-deb', '--contents', deb)).trim().split('\n');
    const usual = /^(drwxr-xr-x|-rwxr-xr-x|-rw-r--r--|lrwxrwxrwx) root\/root /;
    expect(entries.filter((entry) => !usual.test(entry))).toEqual([
      expect.stringMatching(/^-rwsr-xr-x root\/root .* \.\/opt\/origen-bench\/chrome-sandbox$/),
    ]);
    expect(await run(root, 'dpkg-deb', '--field', deb, 'Package')).toBe('origen-bench\n');
  });

  test('has a profile, a menu entry and a link that all name the executable', () => {
    expect(read('usr/share/origen-bench/apparmor-profile')).toContain(` ${APP} flags=`);
    const { desktopName } = JSON.parse(read('opt/origen-bench/resources/app/package.json'));
    const entry = read(`usr/share/applications/${desktopName}`);
    expect(entry).toContain(`\nExec=${APP} %F\n`);
    expect(entry).toContain(`\nStartupWMClass=${desktopName.replace('.desktop', '')}\n`);
    const link = join(root, 'usr/bin/origen-bench-desktop');
    expect(realpathSync(link)).toBe(realpathSync(join(root, APP)));
  });

  test('loads its profile, keeps it through an upgrade, and takes it away at removal', async () => {
    expect(await runScript('postinst', 'configure')).toEqual(['--skip-kernel-load', '--replace']);
    expect(await runScript('postrm', 'upgrade')).toEqual([]);
    expect(readFileSync(installedProfile, 'utf8')).toContain('userns,');
    expect(await runScript('postrm', 'remove')).toEqual(['--remove']);
    expect(existsSync(installedProfile)).toBe(false);
    expect(await runScript('postrm', 'purge')).toEqual([]);
  });

  test.each([
    [{ canParse: false }, false],
    [{ isEnabled: false }, true],
  ])('where AppArmor has %j, the profile is not loaded, and installed: %s', async (state, is) => {
    rmSync(installedProfile, { force: true });
    expect(await runScript('postinst', 'configure', state)).toEqual(['--skip-kernel-load']);
    expect(existsSync(installedProfile)).toBe(is);
  });
}
