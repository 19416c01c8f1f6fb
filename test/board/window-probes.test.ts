import { afterAll, beforeAll, expect, test } from 'vitest';
import { showProbes } from '#test/browser/support/probes';
import { eventually, openWindow } from '#test/browser/support/window';
import { startBoard } from './support/board';

let board;
beforeAll(async () => {
  board = await startBoard();
});
afterAll(() => board?.stop());

test('the G2D probe owns up to a silent engine, and the PRIME probe then passes', async () => {
  const window = await openWindow();
  const { page, press, screenshots } = window;
  await window.connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await press('Trust this key');
  await page.getByRole('button', { name: 'Run on both' }).waitFor();
  const { runProbe, result, sizeRows } = await showProbes(window);

  await runProbe('G2D');
  await eventually(() => result('g2d.fill', 'left')).toMatch(/^fail[^]*ETIMEDOUT[^]*11 skipped/);
  expect(await result('g2d.copy', 'left')).toMatch(/^skipped[^]*did not answer/);
  expect(await result('g2d.copy', 'right')).toMatch(/^pass/);
  await screenshots('live-probes-g2d');

  await runProbe('PRIME');
  for (const side of ['left', 'right']) {
    await eventually(() => result('map.check', side)).toMatch(/^pass\s+15 steps verified$/);
    expect(await result('prime.export', side)).toMatch(/^pass\s+15 steps/);
    expect(await result('prime.import', side)).toMatch(/^pass\s+30 steps/);
  }
  expect(await page.getByRole('region', { name: 'Results' }).innerText()).not.toMatch(/fail|skip/);
  const rows = await sizeRows('prime.import');
  expect(rows).toHaveLength(10);
  for (const row of rows) expect(row).toMatch(/B\/s[^]*B\/s[^]*×/);
  await screenshots('live-probes-prime');
});
