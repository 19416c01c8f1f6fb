import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { explainStartFailure } from '#electron/desktop/launch/start-failure';
import { temporaryFolder } from '#test/support/temporary-folder';

const helperRefused = (path) =>
  `[1:FATAL:setuid_sandbox_host.cc(163)] The SUID sandbox helper binary was found, but is not configured correctly. You need to make sure that ${path} is owned by root and has mode 4755.\n`;

function explain(errors, appArmorSetting = '1\n') {
  const setting = join(temporaryFolder(), 'setting');
  if (appArmorSetting) writeFileSync(setting, appArmorSetting);
  return explainStartFailure('/runtime/electron', errors, 'SIGTRAP', setting);
}

describe.skipIf(process.platform === 'win32')('a sandbox that is refused', () => {
  test.each([
    [helperRefused('/elsewhere/chrome-sandbox'), "'/elsewhere/chrome-sandbox'"],
    [helperRefused("/it's/$x/chrome-sandbox"), "'/it'\\''s/$x/chrome-sandbox'"],
    ['[1:FATAL] No usable sandbox!', "'/runtime/chrome-sandbox'"],
  ])('gets two commands for the helper: %#', (errors, path) => {
    expect(explain(errors).remedy.filter((line) => line.startsWith(' '))).toEqual([
      `  sudo chown root:root ${path}`,
      `  sudo chmod 4755 ${path}`,
    ]);
  });

  test.each([
    ['1\n', 'AppArmor'],
    ['0\n', 'this system'],
    [null, 'this system'],
  ])('with the setting %j is blamed on %s', (setting, refuser) => {
    const { message } = explain('No usable sandbox!', setting);
    expect(message).toBe(`${refuser} does not allow Electron's sandbox`);
  });

  test('gets no commands where a space in the path would defeat them', () => {
    const remedy = explain(helperRefused('/my work/chrome-sandbox')).remedy.join('\n');
    expect(remedy).toContain('a path with a space');
    expect(remedy).not.toContain('sudo');
  });
});

test('a missing library is named, also in a folder called sandbox', () => {
  const errors = '/sandbox/electron: error while loading shared libraries: libnss3.so: cannot open';
  expect(explain(errors).message).toBe('Electron needs libnss3.so, which this system lacks');
});
