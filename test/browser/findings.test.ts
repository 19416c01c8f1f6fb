import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  GOOD_BOOT,
  kernelStart,
  LOADER,
  oopsAt,
  ROOTLESS_BOOT,
} from '#test/core/analysis/boot/boot-logs';
import { timedBoot } from '#test/core/analysis/boot/timed-boot';
import { recordedLines } from '#test/support/planted-boots';
import { temporaryFolder } from '#test/support/temporary-folder';
import { eventually, openWindow } from './support/window';

function logFile(name, lines) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}

const PANIC = '[    0.600000] Kernel panic - not syncing: Attempted to kill init! exitcode=0x0b';
const CRASHED_BOOT = [...LOADER, ...kernelStart(), ...oopsAt(0.5), PANIC];

test('a run is explained, can be copied, and its evidence opens the fitting view', async () => {
  const { page, side, run, showView, screenshots } = await openWindow();
  await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
  await showView('Findings');
  await run('leak');
  const first = side('right').getByRole('article').first();
  await eventually(() => first.innerText()).toContain('each held by its fd');
  await screenshots('findings');

  await side('right').getByRole('button', { name: 'Copy all' }).click();
  await eventually(() => page.evaluate(() => navigator.clipboard.readText())).toMatch(
    /^1\. Buffers leak/,
  );
  await first.getByRole('button', { name: /^0\.6\d+ s$/ }).click();
  await eventually(() => side('right').last().innerText()).toContain('frame5');
  expect(await page.getByRole('article').count()).toBe(0);

  await showView('Boot');
  await showView('Findings');
  await run('prime-sharing');
  await side('right').getByRole('heading', { name: 'No findings', exact: true }).waitFor();
});

test('a crashed boot leads to its first error, and is compared with the good one beside it', async () => {
  const files = [logFile('bad.log', CRASHED_BOOT), logFile('good.log', GOOD_BOOT)];
  const { page, side, press, showView, screenshots } = await openWindow({ files });
  await showView('Boot');
  await eventually(() => side('left').last().innerText()).toContain(
    'The kernel panicked during driver start-up',
  );
  await eventually(() => side('right').last().innerText()).toContain('Reached the login prompt');
  await screenshots('boot');
  await press('Compare boots');
  await eventually(() => page.getByRole('region', { name: 'Appeared' }).innerText()).toContain(
    'panel_enable',
  );

  await press('Timeline');
  await press('What to do');
  await side('right').getByRole('heading', { name: 'No findings' }).waitFor();
  await screenshots('findings-log');
  await side('left').getByRole('button', { name: 'line 10' }).click();
  await eventually(() => side('left').locator('tr.selected').innerText()).toContain('NULL pointer');
});

test('of several boots in one log, the last is shown, against the last good one', async () => {
  const files = [logFile('session.log', [...GOOD_BOOT, ...LOADER, ...ROOTLESS_BOOT])];
  const { page, press, showView, screenshots } = await openWindow({ files });
  await showView('Boot');
  const verdict = page.getByRole('region', { name: 'Verdict' });
  const differences = page.getByRole('region', { name: 'Differences' });
  await eventually(() => verdict.innerText()).toContain('The root device did not appear');
  await page.getByLabel('Boot to show').selectOption({ index: 2 });
  await eventually(() => verdict.innerText()).toContain('and the board reset');

  await press('Compare boots');
  await eventually(() => differences.innerText()).toMatch(/Kernel\s+6\.2\.1\s+6\.1\.20/);
  await screenshots('boot-session');
  await differences.getByLabel('Compare').selectOption({ index: 1 });
  await eventually(() => differences.innerText()).toMatch(/Kernel\s+not printed\s+6\.1\.20/);
});

test('a boot that lost its GPU fails the checks, and the device is named', async () => {
  const healthy = recordedLines('healthy-gpu-board');
  const lost = healthy.filter((line) => !line.includes('lima'));
  const files = [logFile('good.log', healthy), logFile('lost.log', lost)];
  const { page, press, showView, screenshots } = await openWindow({ files });
  await showView('Boot');
  await press('Compare boots');
  await page.getByRole('heading', { name: 'Lost: 13000000.gpu' }).waitFor();
  await page.getByText(/The two differ.*devices lost/).click();
  await screenshots('boot-lost');
});

test('error lines that no rule explains are shown, and routine ones are a remark', async () => {
  const healthy = recordedLines('healthy-gpu-board');
  const errors = ['frame timed out', 'frame timed out', 'cannot stop the stream'].map(
    (text) => `[   90.000000] acme-isp 12000000.isp: ${text}`,
  );
  const files = [logFile('odd.log', [...healthy, ...errors]), logFile('good.log', healthy)];
  const { side, showView, screenshots } = await openWindow({ files });
  await showView('Findings');
  await eventually(() => side('left').last().innerText()).toContain(
    'Found no known problem, but 3 error lines that no rule explains.',
  );
  await side('right').getByText('No problem was found in what was read.').waitFor();
  await side('right').getByText('Routine: healthy boards print these too').click();
  await side('right').getByText('Failed to register cooling device').waitFor();
  await screenshots('findings-error-lines');

  await side('left').getByRole('article').getByRole('button', { name: /^line/ }).first().click();
  await eventually(() => side('left').locator('td.text.error').count()).toBe(errors.length);
  await screenshots('log-error-lines');
});

test('the slowest initcalls are ranked, lead to their lines, and are compared', async () => {
  const files = [logFile('old.log', timedBoot()), logFile('new.log', timedBoot({ gpuMs: 900 }))];
  const { page, side, press, showView, screenshots } = await openWindow({ files });
  await showView('Boot');
  const ranking = side('left').getByRole('region', { name: 'Slowest initcalls and probes' });
  await eventually(() => ranking.innerText()).toMatch(/12530000.mmc[^]*lima_init[^]*chr_dev_init/);
  await screenshots('boot-initcalls');

  await press('Compare boots');
  const changed = page.getByRole('row', { name: 'probe of 13000000.gpu' });
  await eventually(() => changed.innerText()).toMatch(/900 ms \(\+300 ms\)\s+600 ms/);
  await screenshots('boot-initcalls-compared');
  await press('Timeline');
  await ranking.getByRole('button', { name: 'line 9' }).click();
  await eventually(() => side('left').locator('tr.selected').innerText()).toContain('12530000.mmc');
});
