import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { controlFile } from '../../build/linux/make-deb.js';

const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const BUILD = { architecture: 'amd64', installedKib: 1 };

test.each([
  [{}, 'The Origen Bench authors <origen-bench@example.invalid>'],
  [{ DEBFULLNAME: 'The lab', DEBEMAIL: 'lab@example.org' }, 'The lab <lab@example.org>'],
  [{ DEBEMAIL: 'The lab <lab@example.org>' }, 'The lab <lab@example.org>'],
])('given %j, the maintainer of the deb is %s', (env, maintainer) => {
  expect(controlFile(manifest, BUILD, env)).toContain(`\nMaintainer: ${maintainer}\n`);
});

test('the deb names a homepage only when it is given one', () => {
  expect(controlFile(manifest, BUILD, {})).not.toContain('Homepage');
  const env = { ORIGEN_BENCH_HOMEPAGE: 'https://example.org' };
  expect(controlFile(manifest, BUILD, env)).toContain('\nHomepage: https://example.org\n');
});

test('a release candidate is older than its release, to dpkg too', () => {
  expect(controlFile({ ...manifest, version: '1.0.0-rc.1' }, BUILD, {})).toContain('1.0.0~rc.1');
});

test.skipIf(process.platform === 'win32')(
  "macOS's launcher finds its bundle through a link",
  () => {
    const folder = realpathSync(temporaryFolder());
    const contents = join(folder, 'Origen Bench.app/Contents');
    mkdirSync(join(contents, 'MacOS'), { recursive: true });
    const script = '#!/bin/sh\nprintf "%s|" "$ELECTRON_RUN_AS_NODE" "$@"';
    writeFileSync(join(contents, 'MacOS', manifest.productName), script, { mode: 0o755 });
    cpSync(join(ROOT, 'build/mac/origen-bench'), join(contents, 'Resources/origen-bench'));
    symlinkSync(join(contents, 'Resources/origen-bench'), join(folder, 'link'));
    expect(execFileSync(join(folder, 'link'), ['analyze', 'a b.log'], { encoding: 'utf8' })).toBe(
      `1|${contents}/Resources/app/dist/cli.js|analyze|a b.log|`,
    );
  },
);
