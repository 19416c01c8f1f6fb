import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MIB, US_PER_SECOND } from '#core/base/units';
import { OpenCapture } from '#electron/workbench/captures/open-capture';
import { FlightRecorder } from '#electron/workbench/storage/flight-recorder';
import { LIVE_HEADER, liveEvents } from './live-capture';

const KEEP_US = 60 * US_PER_SECOND;
const FRAMES_PER_MINUTE = 3600;
const [SHORT_MINUTES, LONG_MINUTES] = [3, 30];
/** A board sends far fewer than this while a cut is made. */
const EVENTS_PER_ROUND = 1000;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

function heldBytes(): number {
  // The buffers that one collection finds dead are given back only by the next.
  collectGarbage();
  collectGarbage();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Records as the window does, which holds more than the command line. Gives the peaks in MiB. */
async function soak(path: string, minutes: number) {
  const writer = new FlightRecorder(path, LIVE_HEADER, { keepUs: KEEP_US });
  const capture = new OpenCapture({ path, header: LIVE_HEADER, origin: 'live', writer }, () => {});
  const peak = { disk: 0, memory: 0 };
  let count = 0;
  let lastBytes = 0;
  await capture.fill(async ({ onEvent }) => {
    for (const event of liveEvents(minutes * FRAMES_PER_MINUTE)) {
      onEvent(event);
      if (++count % EVENTS_PER_ROUND) continue;
      await writer.settled();
      const { size } = statSync(path);
      peak.disk = Math.max(peak.disk, size / MIB);
      // Collecting garbage is slow, so memory is measured once after each cut.
      if (size < lastBytes) peak.memory = Math.max(peak.memory, heldBytes() / MIB);
      lastBytes = size;
    }
  }).finished;
  const { problem } = capture.state();
  if (problem) throw new Error(problem);
  return peak;
}

export default async function benchmarkSoak() {
  const folder = mkdtempSync(join(tmpdir(), 'origen-bench-soak-'));
  try {
    const short = await soak(join(folder, 'short.obcap'), SHORT_MINUTES);
    const long = await soak(join(folder, 'long.obcap'), LONG_MINUTES);
    return (['disk', 'memory'] as const).map((what) => ({
      name: `--keep 1m, peak ${what} over ${LONG_MINUTES} minutes at 60 fps`,
      value: long[what],
      baseline: short[what],
      baselineName: `${SHORT_MINUTES} minutes`,
      unit: 'MiB',
      limit: 1.2,
    }));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
