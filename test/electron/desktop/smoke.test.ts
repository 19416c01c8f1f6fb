import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { thisHost, whyNoWindow } from '#electron/desktop/launch/host';
import { findElectronPackage, installedRuntime } from '#electron/desktop/launch/runtime';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';

const executablePath = installedRuntime(findElectronPackage());
const skipReason = executablePath
  ? whyNoWindow(thisHost())?.message
  : 'its runtime is not downloaded; "npx install-electron" gets it';

test.skipIf(skipReason)(
  `the window runs in Electron${skipReason ? ` (skipped: ${skipReason})` : ''}`,
  async () => {
    const home = temporaryFolder();
    const env = { ...process.env, ORIGEN_BENCH_HOME: home };
    delete env.ELECTRON_RUN_AS_NODE;
    const { _electron } = await import('playwright-core');
    const app = await _electron.launch({
      executablePath,
      args: [ROOT],
      env,
      chromiumSandbox: true,
    });
    onTestFinished(() => app.close());

    const page = await app.firstWindow();
    const side = (name) => page.getByRole('region', { name: `The ${name} side` });
    await side('right')
      .getByText(/simulated/i)
      .first()
      .waitFor();
    expect(
      await page.evaluate(() => [typeof require, typeof process, open('about:blank')]),
    ).toEqual(['undefined', 'undefined', null]);

    const log = join(home, 'handed-over.log');
    writeFileSync(log, '[    0.000000] Booting Linux on physical CPU 0x900\n');
    await promisify(execFile)(executablePath, [ROOT, log], { env });
    await side('left').getByText('handed-over.log').first().waitFor();

    await app.close();
    const state = JSON.parse(readFileSync(join(home, 'desktop.json'), 'utf8'));
    expect(state.recentFiles[0]).toBe(log);
    expect(state.bounds.width).toBeGreaterThan(0);
  },
);
