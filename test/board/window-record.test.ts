import { expect, onTestFinished, test } from 'vitest';
import { eventually, openWindow } from '#test/browser/support/window';
import { startBoard } from './support/board';

test('a recorded command that is not found is a finding, and the doctor has no empty row', async () => {
  const board = await startBoard({ gpu: 'mali' });
  onTestFinished(board.stop);
  const { page, side, connect, press, showView, screenshots } = await openWindow();
  await connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await press('Trust this key');

  await press('Record…');
  await page.getByLabel('Command').fill('no-such-program --flag');
  await press('Record');
  await showView('Findings');
  const findings = () => side('left').getByRole('article').allInnerTexts();
  await eventually(findings).toContainEqual(
    expect.stringContaining('no-such-program was not found'),
  );
  await screenshots('record-failed');

  await showView('Doctor');
  await page.locator('[data-check="kernel"]').waitFor();
  expect(await page.locator('[data-check="wifi"]').count()).toBe(0);
  await screenshots('doctor-rows');
});
