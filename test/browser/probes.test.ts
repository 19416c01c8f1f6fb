import { expect, test } from 'vitest';
import { showProbes } from './support/probes';
import { fillEditor } from './support/editor';
import { eventually, openWindow } from './support/window';

test('with no board, each probe runs in the simulator and is charted by size', async () => {
  const window = await openWindow();
  const { page, press, screenshots } = window;
  const { runProbe, result, sizeRows } = await showProbes(window);
  await runProbe('G2D');
  for (const op of ['g2d.fill', 'g2d.copy', 'g2d.scale', 'g2d.blend']) {
    await eventually(() => result(op, 'right')).toMatch(/^pass\s+12 steps verified$/);
  }
  await press('g2d.blend');
  await page.getByRole('img', { name: 'Throughput of g2d.blend by size' }).waitFor();
  const rows = await sizeRows('g2d.blend');
  expect(rows.map((row) => row.split('\t')[0])).toEqual(['16 KiB', '256 KiB', '1 MiB', '4 MiB']);
  for (const row of rows) expect(row).toMatch(/\d [µm]s.*iB\/s/);
  await screenshots('probes-g2d');

  await runProbe('PRIME');
  await eventually(() => result('map.check', 'right')).toMatch(/^pass\s+15 steps verified$/);
});

test("the run bar's profile is used only if it has the probe's devices", async () => {
  const window = await openWindow();
  const { page, header } = window;
  const { runProbe, result } = await showProbes(window);
  await page.getByLabel('Profile', { exact: true }).selectOption('origen-linaro-3.7');
  await runProbe('G2D');
  await eventually(() => result('g2d.fill', 'right')).toMatch(/^skipped[^]*only copies and scales/);
  expect(await result('g2d.copy', 'right')).toMatch(/^pass/);

  await runProbe('PRIME');
  expect(await header('right').innerText()).toContain('Emulated Exynos4210');
  await eventually(() => result('prime.import', 'right')).toMatch(/^pass/);
});

test('a run with nothing to probe says so, and a long one can be stopped from here', async () => {
  const window = await openWindow();
  const { page, press, header, showView, screenshots } = window;
  await showView('Editor');
  const steps = [{ op: 'gpu.scene', client: 'app', frames: 1_000_000, width: 640, height: 480 }];
  const workload = { name: 'long', profile: 'odroid-u3', steps };
  await fillEditor(page.getByLabel('Workload text'), JSON.stringify(workload));
  await showView('Probes');
  await press('Run');
  await eventually(() => header('right').innerText()).toContain('long');
  const launcher = page.getByRole('group', { name: 'Run a probe' });
  await header('right').getByRole('progressbar').waitFor();
  expect(await launcher.getByRole('button', { name: /PRIME/ }).isDisabled()).toBe(true);
  await press('Stop');
  await header('right').getByText('Stopped early').waitFor();
  await page.getByText('No probe results').waitFor();
  await screenshots('probes-empty');
});
