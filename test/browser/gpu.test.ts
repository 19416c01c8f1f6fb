import { expect, test } from 'vitest';
import { eventually, openWindow } from './support/window';

test('with no board, a scene is run before and after halving the PPs', async () => {
  const { page, run, side, figure, header, screenshots } = await openWindow();
  await run('scene-60fps');
  // The window leaves the CMA view by itself, as the scene has nothing for it.
  await eventually(() => figure('right', 'Missed vsyncs')).toBe('0');
  await page.getByLabel('PPs').fill('2');
  await run();
  await eventually(async () => Number(await figure('right', 'Missed vsyncs'))).toBeGreaterThan(100);
  expect(await figure('left', 'Missed vsyncs')).toBe('0');
  expect(await header('right').innerText()).toContain('2 PPs');
  await screenshots('mali');

  await page.getByRole('slider').fill('250');
  for (let presses = 0; presses < 10; presses++) await page.keyboard.press('w');
  await side('right').getByText('Point at a job').waitFor();
  await side('right')
    .getByRole('img', { name: 'Jobs on each core' })
    .hover({ position: { x: 300, y: 44 } });
  await side('right')
    .getByText(/^pp job \d+.*waited .* ran \d/)
    .waitFor();
});

test('the vendor driver has a lane for each core', async () => {
  const { page, run, side, screenshots } = await openWindow();
  await page.getByLabel('Profile').selectOption('origen-linaro-3.7');
  await run('gpu-overload');
  const units = side('right').getByRole('table', { name: 'Job times' }).locator('td:first-child');
  await eventually(() => units.allInnerTexts()).toEqual(['gp', 'pp0', 'pp1', 'pp2', 'pp3']);
  await page.getByRole('img', { name: 'GPU memory over time' }).waitFor();
  await screenshots('mali-vendor');
});

test('a use after free shows the walk, the job and the buffer that was there', async () => {
  const { page, run, screenshots } = await openWindow();
  await run('use-after-free');
  const fault = page.getByRole('region', { name: 'The chosen fault' });
  await eventually(() => fault.innerText()).toMatch(
    /before, was photo[^]*pp job \d+[^]*not present/,
  );
  await page.getByRole('region', { name: 'Faults', exact: true }).press('ArrowDown');
  await eventually(() => fault.innerText()).toContain('ppmmu1');
  await screenshots('faults');
});

test('a G2D overrun panics the simulated board, past the end of a named buffer', async () => {
  const { page, run, header, showView } = await openWindow();
  await run('g2d-overrun');
  await showView('Faults');
  await page.getByText(/past the end of canvas/).waitFor();
  expect(await header('right').innerText()).toContain('The kernel panicked');
});
