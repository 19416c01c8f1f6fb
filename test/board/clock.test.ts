import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { startLiveBoard } from './support/live';

/** /proc/uptime counts in steps of this. */
const UPTIME_STEP_MS = 10;

/** The board read its clock at some moment between the two of the host's. */
async function readClocks(shell) {
  const askedMs = performance.now();
  const { output } = await shell.run('cat /proc/uptime');
  return { askedMs, boardMs: 1000 * parseFloat(output), answeredMs: performance.now() };
}

test.each([
  ['the plain board', {}],
  ['the GPU board', { gpu: 'mali' }],
])("%s's clock keeps the host's time", async (_, options) => {
  const { shell, stop } = await startLiveBoard(options);
  onTestFinished(stop);
  const { output } = await shell.run('dmesg | grep sched_clock');
  expect(output).toContain('32 bits at 24MHz');

  // A slow host widens these bounds, and cannot break them.
  const first = await readClocks(shell);
  await sleep(3000);
  const second = await readClocks(shell);
  const passedMs = second.boardMs - first.boardMs;
  expect(passedMs).toBeGreaterThan(second.askedMs - first.answeredMs - UPTIME_STEP_MS);
  expect(passedMs).toBeLessThan(second.answeredMs - first.askedMs + UPTIME_STEP_MS);
});
