import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startServer } from '#electron/server/server';
import { OpenCapture } from '#electron/workbench/captures/open-capture';
import { newHeader } from '#electron/workbench/storage/capture-writer';
import { Workbench } from '#electron/workbench/workbench';
import { launchChromium } from '#test/browser/support/chromium';

const FRAME_US = 16_667;
const EVENTS_PER_FRAME = 5;
/** In, along and out again: the short capture is drawn job by job at the closest. */
const KEYS = [...'wwwdddaaasss'.repeat(5)];

/** A 60 fps scene that takes and frees a buffer in every frame. */
function produceScene(events, onEvent) {
  const area = 'reserved';
  onEvent({ type: 'cma.area', timeUs: 0, area, basePfn: 0, pages: 8192 });
  onEvent({ type: 'cma.snapshot', timeUs: 0, area, runs: [] });
  for (let frame = 0; frame < events / EVENTS_PER_FRAME; frame++) {
    const [timeUs, noise] = [frame * FRAME_US, (frame * 0.618034) % 1];
    const run = { area, pfn: 256 * (frame % 16), pages: 64 + Math.floor(190 * noise) };
    onEvent({ type: 'cma.release', timeUs, ...run, pages: 256 });
    onEvent({
      type: 'cma.alloc',
      timeUs,
      ...run,
      alignOrder: 8,
      error: null,
      latencyUs: 200 + 900 * noise,
    });
    onEvent({
      type: 'gpu.job',
      timeUs: timeUs + 3000,
      unit: 'gp',
      runUs: 2000 + 900 * noise,
      waitUs: 50,
    });
    onEvent({
      type: 'gpu.job',
      timeUs: timeUs + 15_000,
      unit: 'pp',
      runUs: 9000 + 2500 * noise,
      waitUs: 2500,
    });
    onEvent({
      type: 'gpu.frame',
      timeUs: timeUs + FRAME_US,
      frame,
      frameUs: FRAME_US + 99 * noise,
      missedVsyncs: 0,
    });
  }
}

/** Runs in the page: counts the calls that the main process has yet to answer. */
function countOpenCalls() {
  const { send } = WebSocket.prototype;
  const watched = new WeakSet();
  globalThis.openCalls = 0;
  WebSocket.prototype.send = function (message) {
    if (!watched.has(this)) {
      watched.add(this);
      this.addEventListener(
        'message',
        ({ data }) => data.startsWith('{"id"') && globalThis.openCalls--,
      );
    }
    globalThis.openCalls++;
    send.call(this, message);
  };
}

/** Runs in the page: the time from each key to the painted frame that has all of the new data. */
async function timeKeys(keys) {
  const { document, KeyboardEvent, requestAnimationFrame } = globalThis;
  const timesMs = [];
  for (const key of keys) {
    const startMs = performance.now();
    document.body.dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true }));
    do await new Promise((resolve) => setTimeout(resolve));
    while (globalThis.openCalls > 0);
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    timesMs.push(performance.now() - startMs);
  }
  return timesMs.sort((a, b) => a - b)[timesMs.length >> 1];
}

async function measure(browser, events) {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-panning-'));
  const workbench = new Workbench(folder);
  const header = newHeader({ origin: 'simulated', title: 'scene', target: 'sim' });
  const capture = new OpenCapture({ path: '', header, origin: 'simulated' }, () => {});
  await capture.fill(async ({ onEvent }) => produceScene(events, onEvent)).finished;
  workbench.sides.place('left', capture);

  const server = await startServer(workbench);
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
  try {
    await page.addInitScript(countOpenCalls);
    await page.goto(server.url);
    const medianMs = {};
    for (const view of ['CMA', 'Mali']) {
      await page.getByRole('navigation').getByRole('button', { name: view, exact: true }).click();
      // The rail takes in no new view while the pointer is on it.
      await page.mouse.move(0, 0);
      await page.getByRole('img', { name: 'over time' }).first().waitFor();
      await page.evaluate(timeKeys, KEYS.slice(0, 12));
      medianMs[view] = await page.evaluate(timeKeys, KEYS);
    }
    return medianMs;
  } finally {
    await page.close();
    await server.close();
    await workbench.close();
    rmSync(folder, { recursive: true });
  }
}

export default async function benchmark() {
  const browser = await launchChromium();
  try {
    const short = await measure(browser, 10_000);
    const long = await measure(browser, 10_000_000);
    return Object.keys(short).map((view) => ({
      name: `${view} view, a pan or zoom over 10 million events`,
      value: long[view],
      baseline: short[view],
      baselineName: '10,000 events',
      unit: 'ms',
      limit: 2,
    }));
  } finally {
    await browser.close();
  }
}
