import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, runCli } from '#test/support/cli';
import { kmscubeTrace } from '#test/support/kmscube-traces';
import { temporaryFolder } from '#test/support/temporary-folder';
import { paintedSpan } from './support/canvas';
import { eventually, openWindow } from './support/window';

function fileOf(name, lines) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}

const kmscubeFile = () => fileOf('kmscube.txt', kmscubeTrace('pp-bound').lines);

test('a frame is chosen by pointer or key, and shows where its time went on either side', async () => {
  const simulated = join(temporaryFolder(), 'scene.obcap');
  await runCli(['run', 'scene-60fps', '--target', 'sim', '--out', simulated]);
  const window = await openWindow({ files: [kmscubeFile(), simulated] });
  const { page, side, figure, showView, screenshots } = window;
  await showView('Mali');
  const frameOn = (name) => side(name).getByRole('region', { name: 'The chosen frame' });
  const title = () => frameOn('left').getByRole('heading').innerText();
  await eventually(() => figure('left', 'Missed vsyncs')).toBe('431');
  await eventually(() => frameOn('left').innerText()).toContain('Wait for the flip');

  await frameOn('left').press('Home');
  await eventually(title).toBe('Frame 1');
  await page.keyboard.press('ArrowRight');
  await page.keyboard.press('ArrowRight');
  await eventually(title).toBe('Frame 3');
  expect(await frameOn('left').innerText()).toMatch(/The PPs made it late.*for a fence of pp/);

  const chart = side('left').getByRole('img', { name: 'Frame time over time' });
  const { width } = await chart.boundingBox();
  await chart.click({ position: { x: width - 25, y: 40 } });
  await eventually(title).toMatch(/^Frame (39|40)$/);

  await frameOn('right').press('End');
  await eventually(() => figure('right', 'Wait for the flip')).toBe('16.7 ms 100%');
  await page.keyboard.press('ArrowLeft');
  await eventually(() => figure('right', 'PP')).toMatch(/^[\d.]+ ms \d+%$/);
  expect(await frameOn('right').innerText()).toContain('It was on time.');
  await frameOn('left').scrollIntoViewIfNeeded();
  await screenshots('frames');
});

const paintedShare = async (canvas) => (await paintedSpan(canvas)).share;

test('an answer stays where it belongs while the axis moves on without it', async () => {
  const { page, showView } = await openWindow({ files: [kmscubeFile()] });
  let held = null;
  await page.routeWebSocket(/api$/, (socket) => {
    const server = socket.connectToServer();
    socket.onMessage((message) => {
      if (held) held.push(() => server.send(message));
      else server.send(message);
    });
  });
  await page.reload();
  await showView('Mali');
  const chart = page.getByRole('img', { name: 'Utilisation over time' });
  await eventually(() => paintedShare(chart)).toBeGreaterThan(0.8);

  // An answer for a part of the capture is all that the chart has when it shows the whole again.
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press('w');
  // It is tried until the answer for that part has come.
  await eventually(async () => {
    held = [];
    await page.keyboard.press('0');
    await page.evaluate(() => new Promise(requestAnimationFrame));
    const share = await paintedShare(chart);
    for (let presses = 0; presses < 3; presses++) await page.keyboard.press('w');
    for (const send of held.splice(0)) send();
    held = null;
    return share;
  }).toBeLessThan(0.4);
});

test('a source that is present but silent is said to be so', async () => {
  const header = { format: 'origen-bench-capture', version: 1, origin: 'live', title: 'idle' };
  const source = { type: 'source', timeUs: 0, source: 'gpu-jobs', present: true, detail: 'mali' };
  const records = [{ ...header, startedAt: '2026-01-01T00:00:00Z' }, source];
  const lines = records.map((record) => JSON.stringify(record));
  const { page, showView, screenshots } = await openWindow({
    files: [fileOf('idle.obcap', lines)],
  });
  await showView('Mali');
  await eventually(() => page.getByRole('main').innerText()).toContain('present but silent');
  await screenshots('mali-silent');
});

test('a late frame names who had its CPU, beside the lanes that show it', async () => {
  const files = [join(ROOT, 'test/fixtures/stalls/hogs.obcap.gz')];
  const { page, figure, press, showView, screenshots } = await openWindow({ files });
  await showView('Mali');
  const frame = page.getByRole('region', { name: 'The chosen frame' });
  await eventually(() => figure('left', 'Thread')).toBe('kmscube-89');
  expect(await frame.innerText()).toMatch(
    /mostly runnable\. While it was runnable, its CPU ran hog-\d+ for/,
  );
  expect(await figure('left', 'runnable')).toMatch(/^[\d.]+ ms \d+%$/);
  expect(await figure('left', 'cma')).toBe('none');
  await screenshots('cpu-lanes');

  await press('Zoom');
  const tasks = page.getByRole('region', { name: 'Tasks' });
  const chart = tasks.getByRole('img');
  const { width } = await chart.boundingBox();
  await eventually(async () => {
    await chart.hover({ position: { x: width / 2 - 1, y: 42 } });
    await chart.hover({ position: { x: width / 2, y: 42 } });
    return tasks.innerText();
  }).toMatch(/cpu1 task (hog|kmscube)-\d+: waited/);
  await frame.scrollIntoViewIfNeeded();
  await screenshots('preempted');
});
