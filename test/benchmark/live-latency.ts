import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startServer } from '#electron/server/server';
import { Workbench } from '#electron/workbench/workbench';
import { startBoard } from '#test/board/support/board';
import { ensureRigIsBuilt } from '#test/board/support/rig';
import { launchChromium } from '#test/browser/support/chromium';

const SAMPLES = 40;
const BUDGET_MS = 100;
const ALLOCATE_ON_EACH_LINE =
  'while read line; do echo 16 >/sys/kernel/debug/cma/reserved/alloc; done';

/** Runs in the page: the time by which a frame that shows this many requests has been painted. */
function whenPainted(requests) {
  const { document, MutationObserver, requestAnimationFrame } = globalThis;
  globalThis.painted = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (document.querySelector('[data-figure="Requests"]').innerText !== String(requests)) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
    });
    observer.observe(document.body, { subtree: true, childList: true, characterData: true });
  });
}

/** Times each sample from before the board is told to allocate, so the figure errs on the high side. */
async function sampleDelaysMs(page, shell) {
  const allocator = await shell.start(ALLOCATE_ON_EACH_LINE, () => {});
  const delaysMs = [];
  for (let requests = 1; requests <= SAMPLES; requests++) {
    await sleep(200 + 7 * requests);
    await page.evaluate(whenPainted, requests);
    const startMs = Date.now();
    allocator.writeLine('');
    delaysMs.push((await page.evaluate(() => globalThis.painted)) - startMs);
  }
  await allocator.stop();
  return delaysMs.sort((a, b) => a - b);
}

export default async function benchmark() {
  ensureRigIsBuilt();
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-latency-'));
  const [board, browser] = [await startBoard(), await launchChromium()];
  const workbench = new Workbench(folder);
  const server = await startServer(workbench);
  try {
    const address = `ssh://root@127.0.0.1:${board.sshPort}`;
    await workbench.connection.connect({
      address,
      identityPath: board.identityPath,
      acceptNewHostKey: true,
    });
    workbench.runs.record();
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(server.url);
    await page.getByRole('img', { name: 'Usage over time' }).waitFor();

    const delaysMs = await sampleDelaysMs(page, workbench.connection.requireBoard().shell);
    return [50, 90].map((percent) => ({
      name: `from an allocation on the emulated board to the screen, p${percent}`,
      value: delaysMs[Math.ceil((SAMPLES * percent) / 100) - 1],
      baseline: BUDGET_MS,
      baselineName: 'the budget',
      unit: 'ms',
      limit: 1,
    }));
  } finally {
    await browser.close();
    await server.close();
    await workbench.close();
    await board.stop();
    rmSync(folder, { recursive: true });
  }
}
