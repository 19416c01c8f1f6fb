import { expect, onTestFinished, test } from 'vitest';
import { dockOf } from '#test/browser/support/console';
import { eventually, openWindow } from '#test/browser/support/window';
import { startBoard } from './support/board';

test("a GPU fault shows its buffer, and the console brings the System MMU's panic", async () => {
  const board = await startBoard({ gpu: 'iommu' });
  onTestFinished(board.stop);
  const window = await openWindow();
  const { page, press, header, showView, screenshots } = window;
  const chosen = () => page.getByRole('region', { name: 'The chosen fault' }).innerText();

  async function record(command) {
    await press('Record…');
    await page.getByLabel('Command').fill(command);
    await press('Record');
    await header('left').getByRole('heading', { name: command }).waitFor();
    await eventually(() => header('left').getAttribute('aria-busy')).toBe('false');
    await showView('Faults');
  }

  await window.connect(`ssh://root@127.0.0.1:${board.sshPort}`, board);
  await press('Trust this key');
  await record('gpu-fault use-after-free');
  await eventually(chosen).toMatch(
    /Process\s+gpu-fault \(pid \d+\)[^]*16 KiB into [^]* GEM handle 2 of gpu-fault[^]*0x1000–0x41000, 256 KiB, mapped .* and unmapped/,
  );
  await screenshots('faults-live');

  await dockOf(window).open(board.consolePath);
  await dockOf(window).says('Connected.');
  await record('g2d-fault');
  expect(await header('left').innerText()).toContain('The kernel panicked');
  await eventually(chosen).toMatch(/System MMU fault at 0x0[^]*12800000\.g2d/);
  await screenshots('faults-panic');
});
