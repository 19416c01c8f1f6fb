import { expect, test } from 'vitest';
import { filesToOpen } from '#electron/desktop/files-to-open';

test.skipIf(process.platform === 'win32').each([
  [['electron', '.'], []],
  [['electron', '--inspect=0', '/app', 'boot.log'], ['/app/boot.log']],
  [['origen-bench-desktop', '-psn_0_1', '', '/logs/a b.obcap'], ['/logs/a b.obcap']],
  [['origen-bench-desktop', 'file:///logs/a%20b.obcap'], ['/logs/a b.obcap']],
])('%j names %j', (argv, files) => {
  expect(filesToOpen(argv, '/app', '/app/')).toEqual(files);
});
