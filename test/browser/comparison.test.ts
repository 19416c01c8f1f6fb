import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readProjectFile } from '#test/simulator/support';
import { ROOT } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { eventually, openWindow } from './support/window';

const RECORDING = 'board-profiles/recordings/fragmentation.obcap';

async function openExample() {
  const window = await openWindow();
  await eventually(() => window.figure('left', 'Peak held')).toBe('30.3 MiB');
  await eventually(() => window.figure('right', 'Peak held')).toBe('30.3 MiB');
  return window;
}

test('the first start shows a recording of the emulated board beside a fresh simulation', async () => {
  const { page, header, figure, showView, screenshots } = await openExample();
  expect(await header('left').innerText()).toMatch(/RECORDED[^]*emulated/i);
  expect(await header('right').innerText()).toContain('SIMULATED');
  expect(await figure('left', 'Failures')).toBe('2 (1 fell back)');
  expect(await figure('right', 'Failures')).toBe('2 (1 fell back)');
  await screenshots('cma');

  await page.getByLabel('Overlay').check();
  expect(await page.getByRole('img', { name: 'Usage over time' }).count()).toBe(1);
  await screenshots('cma-overlay');

  await showView('Steps');
  await page.getByText('All 52 steps agree.').waitFor();
});

test('the steps of a run that died are not said to agree', async () => {
  const lines = readProjectFile(RECORDING).split('\n');
  const path = join(temporaryFolder(), 'died.obcap');
  const lastStep = lines.findIndex((line) => /"type":"step".*"index":16\b/.test(line));
  writeFileSync(path, `${lines.slice(0, lastStep + 1).join('\n')}\n`);
  const files = [path, join(ROOT, RECORDING)];
  const { page, showView, screenshots } = await openWindow({ files });
  await showView('Steps');
  await page.getByText('The left run failed after 17 of 52 steps.').waitFor();
  expect(await page.getByText('steps agree').count()).toBe(0);
  await screenshots('steps-died');
});

test('the page map follows the cursor, and names the owner under the pointer', async () => {
  const { page, side } = await openExample();
  const mapOn = (name) => side(name).getByRole('region', { name: 'Page map' });
  await eventually(() => mapOn('left').innerText()).toContain('15.3 MiB held');

  await side('left').getByTitle('Show the area at this moment').first().click();
  for (const name of ['left', 'right']) {
    await eventually(() => mapOn(name).innerText()).toContain('30.3 MiB held');
    await mapOn(name)
      .getByRole('img')
      .hover({ position: { x: 62 + 200, y: 5 } });
    await eventually(() => mapOn(name).innerText()).toContain('b0: 2 MiB, 511 pages at 0x7b500000');
  }

  await page.getByRole('slider').fill('0');
  await page.mouse.move(0, 0);
  await eventually(() => mapOn('right').innerText()).toContain('320 KiB held');
});

test('zooming one chart zooms them all', async () => {
  const { page, side, press } = await openExample();
  const picture = () =>
    side('right')
      .getByRole('img', { name: 'Largest free run over time' })
      .evaluate((canvas) => canvas.toDataURL());
  const cursorSpan = async () => {
    await page.getByRole('slider').fill('500');
    return parseFloat(await page.locator('footer output').innerText());
  };
  const [wholePicture, wholeEnd] = [await picture(), await cursorSpan()];

  const { x, y, width } = await side('left')
    .getByRole('img', { name: 'Usage over time' })
    .boundingBox();
  await page.mouse.move(x + width * 0.4, y + 40);
  await page.mouse.down();
  await page.mouse.move(x + width * 0.7, y + 50, { steps: 4 });
  await page.mouse.up();
  await page.mouse.move(0, 0);
  await eventually(picture).not.toBe(wholePicture);
  expect((await cursorSpan()) / wholeEnd).toBeCloseTo(0.68, 1);

  await press('Whole run');
  expect(await cursorSpan()).toBe(wholeEnd);
});

test('with a larger area, the steps table marks where the sides part', async () => {
  const { page, run, figure, showView, screenshots } = await openExample();
  await page.getByLabel('CMA size').fill('64M');
  await run();
  await eventually(() => figure('right', 'Failures')).toBe('0');
  expect(await figure('left', 'Area')).toBe('32 MiB');

  await showView('Steps');
  await page.getByRole('button', { name: 'The sides part at step 31' }).click();
  await eventually(() => page.locator('tr.parting').innerText()).toContain('b15');
  await page.getByText('Checks').click();
  await screenshots('steps');
});

test('the buffer view tells who keeps each buffer alive', async () => {
  const { run, side, showView, screenshots } = await openExample();
  await run('leak');
  await run();
  await showView('Buffers');
  const firstBuffer = side('right').getByRole('row').nth(1);
  await firstBuffer.click();
  expect(await firstBuffer.innerText()).toMatch(/exynos.*\bfd /s);
  await screenshots('buffers');
});

test('a chart is saved as a PNG', async () => {
  const { page, side } = await openExample();
  const download = page.waitForEvent('download');
  await side('left').getByRole('button', { name: 'Save Usage as PNG' }).click();
  const [start] = await (await (await download).createReadStream()).toArray();
  expect(start.toString('latin1', 1, 4)).toBe('PNG');
});

test('a chart offers its PNG only once it has been drawn', async () => {
  const { page, side } = await openExample();
  const held = [];
  await page.routeWebSocket(/api$/, (socket) => {
    const server = socket.connectToServer();
    socket.onMessage((text) => {
      if (text.includes('"series"') && held.length === 0) held.push(() => server.send(text));
      else server.send(text);
    });
  });
  await page.reload();
  const usage = side('left').and(page.getByRole('region', { name: 'Usage' }));
  await side('left').getByRole('button', { name: 'Save Allocation latency as PNG' }).waitFor();
  expect(await usage.count()).toBe(1);
  expect(await usage.getByRole('button').count()).toBe(0);

  held[0]();
  await usage.getByRole('button', { name: 'Save Usage as PNG' }).waitFor();
});
