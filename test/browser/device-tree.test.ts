import { expect, test } from 'vitest';
import { dtbOf } from '#test/support/device-tree';
import { drop, eventually, openWindow } from './support/window';

const TREE = dtbOf({
  model: 'A <b>board</b>',
  soc: {
    compatible: 'simple-bus',
    'gpu@13000000': { compatible: 'arm,mali-400', 'mali-supply': '&g3d' },
    'serial@13800000': { compatible: 'samsung,exynos4210-uart' },
    'serial@13810000': { compatible: 'samsung,exynos4210-uart', status: 'disabled' },
  },
  'g3d: regulator-g3d': { compatible: 'regulator-fixed', 'vin-supply': '&main' },
  'main: regulator-main': { compatible: 'regulator-fixed', status: 'disabled' },
});

test('a dropped .dtb opens at the path from a dead device to its root', async () => {
  const { page, press, screenshots } = await openWindow();
  const text = (name) => page.getByRole('region', { name, exact: true }).innerText();
  const listed = page.getByRole('navigation').getByRole('button', { name: 'Device tree' });
  expect(await listed.count()).toBe(0);

  await drop(page, 'board.dtb', TREE);
  await eventually(() => text('Path to the root')).toMatch(
    /gpu@13000000\s+cut off\s+regulator-g3d\s+mali-supply\s+cut off\s+regulator-main\s+vin-supply\s+mend this\s+disabled/,
  );
  await page.getByRole('heading', { name: 'A <b>board</b>' }).waitFor();
  expect([await listed.count(), await text('Nodes')]).toEqual([
    1,
    expect.not.stringContaining('13810000'),
  ]);
  await screenshots('tree-file');

  await page.getByRole('region', { name: 'Nodes' }).press('ArrowDown');
  await eventually(() => text('The chosen node')).toMatch(/^\/soc\/serial@13800000/);
  await page.getByLabel('Nodes to show').selectOption('troubled');
  await eventually(() => text('Nodes')).not.toContain('serial');
  await page.getByText('regulator-main').click();
  await eventually(() => text('Needed by')).toContain('regulator-g3d');

  await drop(page, 'cut.dtb', TREE.subarray(0, 100));
  await page.getByText(/cut\.dtb/).waitFor();
  await page.reload();
  await eventually(() => text('The chosen node')).toMatch(/^\/regulator-main/);
  await press('Close the tree');
  await page.getByText('No device tree is open').waitFor();
  await screenshots('tree-empty');
});
