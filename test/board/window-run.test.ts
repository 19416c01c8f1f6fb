import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { MIB } from '#core/base/units';
import { namesOfCalibration } from '#core/formats/profile/calibrated';
import { withOverrides } from '#core/formats/profile/overrides';
import { fillEditor } from '#test/browser/support/editor';
import { eventually, openWindow } from '#test/browser/support/window';
import { shippedProfile } from '#test/simulator/support';
import { startBoard } from './support/board';

let board;
beforeAll(async () => {
  board = await startBoard();
});
afterAll(() => board.stop());

async function openConnectedWindow() {
  const window = await openWindow();
  await window.connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await window.page
    .getByRole('dialog')
    .getByText(/SHA256:/)
    .waitFor();
  await window.press('Trust this key');
  await window.page.getByRole('button', { name: 'Run on both' }).waitFor();
  return window;
}

test('the fragmentation workload gives the same figures on the board and in the simulator', async () => {
  const { page, run, side, header, figure, showView, screenshots } = await openConnectedWindow();
  await run('fragmentation');

  expect(await header('left').innerText()).toMatch(/LIVE[^]*Emulated Exynos4210/);
  expect(await header('right').innerText()).toContain('SIMULATED');
  for (const name of ['left', 'right']) {
    await eventually(() => figure(name, 'Requests')).toBe('18');
    expect(await figure(name, 'Area')).toBe('32 MiB');
    expect(await figure(name, 'Peak held')).toBe('30.3 MiB');
    expect(await figure(name, 'Failures')).toBe('2 (1 fell back)');
    const frameFailure = side(name).getByRole('row', { name: /frame/ });
    expect(await frameFailure.innerText()).toMatch(/7\.91 MiB\s+17\.7 MiB\s+3 MiB\s+ENOMEM/);
  }
  await page.setViewportSize({ width: 1440, height: 940 });
  await screenshots('live-fragmentation');

  await showView('Steps');
  await page.getByText('All 52 steps agree.').waitFor();
});

test('both sides name the same holders of a leaked buffer', async () => {
  const { run, side, showView } = await openConnectedWindow();
  await run('leak');
  await showView('Buffers');
  const rowsOn = (name) =>
    side(name)
      .getByRole('region', { name: 'Buffers at the cursor' })
      .getByRole('row')
      .allInnerTexts();
  // Both are read anew each time, since either table may still be finding its height.
  await eventually(async () => {
    const [left, right] = [await rowsOn('left'), await rowsOn('right')];
    expect(left).toEqual(right);
    return right.length;
  }).toBeGreaterThan(3);
});

test("a recording keeps what the user's command printed, and a name stays text on the board", async () => {
  const { page, press, run, side, showView } = await openConnectedWindow();
  await showView('Editor');
  const steps = [{ op: 'heap.alloc', bytes: '1M', heap: "x'; touch /tmp/ran; $(touch /tmp/ran)" }];
  await fillEditor(
    page.getByLabel('Workload text'),
    JSON.stringify({ name: '$(touch /tmp/ran)', steps }),
  );
  await showView('Log');
  await run();

  await press('Record…');
  await page.getByRole('textbox', { name: 'Command' }).fill('test -e /tmp/ran; echo "absent: $?"');
  await press('Record');
  await side('left').getByText('› absent: 1').waitFor();
});

test('a calibration gives its times to a run and a twin, also across a swap of sides', async () => {
  const { page, home, press, header, figure, showView } = await openConnectedWindow();
  const written = shippedProfile();
  const old = {
    ...withOverrides(written, { cmaBytes: 64 * MIB }),
    ...namesOfCalibration(written),
    timing: { ...written.timing, ioctlUs: { value: 777, origin: 'calibrated' } },
  };
  mkdirSync(join(home, 'profiles'));
  writeFileSync(join(home, `profiles/${old.id}.json`), JSON.stringify(old));
  const profileOn = async (name) => {
    const path = await header(name).getByRole('heading').getAttribute('title');
    return JSON.parse(readFileSync(path, 'utf8').split('\n')[0]).profile;
  };
  const ended = () => eventually(() => page.locator('section[aria-busy="true"]').count()).toBe(0);
  await page.reload();
  await page.getByLabel('Profile', { exact: true }).selectOption(old.id);
  await page.getByLabel('Workload', { exact: true }).selectOption('leak');

  await press('Change the left side');
  await page.getByRole('form', { name: 'Run' }).evaluate((form) => form.requestSubmit());
  await header('left').getByText('LIVE').waitFor();
  await header('left').getByRole('button', { name: 'Swap the sides' }).click();
  await header('left').getByText('SIMULATED').waitFor();
  await ended();
  await showView('CMA');
  await eventually(() => figure('left', 'Area')).toBe('32 MiB');
  expect((await profileOn('left')).timing.ioctlUs.value).toBe(777);
  expect((await profileOn('right')).id).toBe(written.id);

  await press('Record…');
  await page.getByLabel('Command').fill('true');
  await page.keyboard.press('Control+Enter');
  await press('Record');
  await header('right').getByText('twin of true').waitFor();
  await ended();
  const twin = await profileOn('right');
  expect([twin.timing.ioctlUs.value, twin.cma.areas[0].bytes]).toEqual([777, 32 * MIB]);
});

test('when the board goes away in mid-run, the window says so and goes on', async () => {
  const { page, press, run, header, figure, showView } = await openConnectedWindow();
  await showView('Editor');
  const steps = [
    { op: 'heap.alloc', bytes: '1M' },
    { op: 'wait', ms: 3_600_000 },
  ];
  await fillEditor(page.getByLabel('Workload text'), JSON.stringify({ name: 'long', steps }));
  await showView('CMA');
  await press('Run on both');
  await eventually(() => figure('left', 'Peak held')).toBe('1.31 MiB');

  await board.stop();
  await page.getByText('Link lost').waitFor();
  await eventually(() => header('left').innerText()).toContain('Ended early');
  expect(await figure('left', 'Peak held')).toBe('1.31 MiB');
  await run('video-decode');
  expect(await header('right').innerText()).toContain('video-decode');
});
