import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually, openWindow } from '#test/browser/support/window';
import { runCli } from '#test/support/cli';
import { temporaryFolder } from '#test/support/temporary-folder';
import { CMA_USER, installCmaUser, targetWords } from './support/cma-user';
import { startLiveBoard } from './support/live';

/** Filling and migrating memory takes an emulator minutes on a busy host. */
const RUN_PATIENCE_MS = 240_000;

let board;
beforeAll(async () => {
  board = await startLiveBoard();
});
afterAll(() => board?.stop());

async function connectedWindow() {
  await installCmaUser(board.shell);
  const window = await openWindow();
  const { page, press } = window;
  await window.connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await press('Trust this key');
  await window.showView('What if');
  return {
    ...window,
    score: (label) => page.locator(`[data-figure="${label}"]`).innerText(),
    ended: () =>
      expect
        .poll(() => page.locator('section[aria-busy="true"]').count(), { timeout: RUN_PATIENCE_MS })
        .toBe(0),
    async record(command) {
      await press('Record…');
      await page.getByLabel('Command').fill(command);
      await press('Record');
      await window.header('right').getByText('twin of').waitFor();
    },
  };
}

test("record --twin predicts every placement and refusal of a user's program", async () => {
  await installCmaUser(board.shell);
  const twinPath = join(temporaryFolder(), 'twin.obcap');
  const words = ['record', ...targetWords(board), '--twin', twinPath, '--json'];
  const { status, json } = await runCli([...words, '--', CMA_USER, 'churn', '7']);
  expect(status).toBe(0);
  expect(json.twin.divergences).toEqual([]);
  expect(json.twin.score.requests).toEqual({ right: 60, diverged: 0, knockOn: 0 });

  const sizesRefused = ({ cmaFailures }) => cmaFailures.map(({ pages }) => pages);
  const twin = (await runCli(['analyze', twinPath, '--json'])).json;
  expect(sizesRefused(twin)).not.toEqual([]);
  expect(sizesRefused(twin)).toEqual(sizesRefused(json));
});

test('the window shows the twin agreeing while the board is still recorded', async () => {
  const { page, header, record, score, press, ended, screenshots } = await connectedWindow();
  await record(`${CMA_USER} churn 7; sleep 600`);
  await eventually(() => score('CMA requests predicted')).toBe('100% 60 of 60');
  expect(await header('left').getAttribute('aria-busy')).toBe('true');
  expect(await header('left').innerText()).toContain('LIVE');
  expect(await header('right').innerText()).toContain('SIMULATED');

  await press('Stop');
  await ended();
  await page.reload();
  await eventually(() => score('CMA requests predicted')).toBe('100% 60 of 60');
  expect(await score('Divergences')).toBe('0');
  await screenshots('twin-agrees');
});

test('pinned pages are marked once, and named as the cause', async () => {
  const { page, record, score, ended, screenshots } = await connectedWindow();
  await record(`${CMA_USER} pinned`);
  await ended();
  await eventually(() => score('CMA requests predicted')).toBe('50% 2 of 4');
  expect(await score('Divergences')).toBe('1');
  const marks = await page.getByRole('table', { name: 'Divergences' }).innerText();
  expect(marks).toMatch(
    /24 MiB for cma-user-\d+: the board refused it.*the twin put it at 0x7b500000/,
  );
  expect(marks).toContain('Pinned pages');
  await screenshots('twin-diverges');
});
