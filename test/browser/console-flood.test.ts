import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { describeWithPty } from '#test/electron/board/console/support/sessions';
import { openPty } from '#test/support/pty';
import { dockOf } from './support/console';
import { eventually, openWindow } from './support/window';

/** Set it to flood for that long, and to have the figures printed. */
const MEASURED_SECONDS = Number(process.env.CONSOLE_FLOOD_SECONDS ?? 0);
const BYTES_PER_MS = 3000;
const TOTAL_BYTES = (MEASURED_SECONDS || 3) * 1000 * BYTES_PER_MS;
const KEY_INTERVAL_MS = 250;

async function flood(pty) {
  const digest = createHash('md5');
  const startMs = performance.now();
  let sentBytes = 0;
  const send = (text) => {
    digest.update(text);
    pty.write(text);
    sentBytes += text.length;
  };
  while (sentBytes < TOTAL_BYTES) {
    await sleep(Math.max(0, startMs + sentBytes / BYTES_PER_MS - performance.now()));
    const stamp = ((performance.now() - startMs) / 1000).toFixed(6).padStart(12);
    send(
      `[${stamp}] mmc0: a line of the length that a kernel prints, more or less\r\n`.repeat(400),
    );
  }
  send('Kernel panic - not syncing: the last line\r\n');
  return { sentBytes, checksum: digest.digest('hex'), endMs: performance.now() };
}

async function heapMegabytes(page) {
  const tools = await page.context().newCDPSession(page);
  await tools.send('HeapProfiler.collectGarbage');
  const { usedSize, backingStorageSize = 0 } = await tools.send('Runtime.getHeapUsage');
  return Math.round((usedSize + backingStorageSize) / 1e6);
}

describeWithPty('3 MB/s into the open window', () => {
  test('loses no byte of the raw log and no key, and ends on the last line', async () => {
    const pty = await openPty();
    const window = await openWindow();
    const { focus, incidents, logPath, open, says, shows } = dockOf(window);
    await open(pty.path);
    await says('Connected.');
    await focus();
    const path = await logPath();
    const heapBefore = await heapMegabytes(window.page);

    let printed;
    void flood(pty).then((result) => (printed = result));
    const pressedMs = [];
    const delaysMs = [];
    pty.onData((keys) =>
      keys.forEach(() => delaysMs.push(performance.now() - pressedMs[delaysMs.length])),
    );
    while (!printed) {
      pressedMs.push(performance.now());
      await Promise.all([window.page.keyboard.press('k'), sleep(KEY_INTERVAL_MS)]);
    }
    await eventually(() => statSync(path).size).toBe(printed.sentBytes);
    const logLagMs = performance.now() - printed.endMs;
    await shows('the last line');
    const screenLagMs = performance.now() - printed.endMs;

    expect(createHash('md5').update(readFileSync(path)).digest('hex')).toBe(printed.checksum);
    await eventually(pty.text).toBe('k'.repeat(pressedMs.length));
    await incidents.getByText('Panic: the last line').waitFor();
    if (!MEASURED_SECONDS) return;
    delaysMs.sort((a, b) => a - b);
    console.log({
      logLagMs,
      screenLagMs,
      keyMedianMs: delaysMs[delaysMs.length >> 1],
      key95Ms: delaysMs[Math.floor(delaysMs.length * 0.95)],
      heapMegabytes: [heapBefore, await heapMegabytes(window.page)],
      incidents: await incidents.getByRole('table').getAttribute('aria-rowcount'),
    });
  });
});
