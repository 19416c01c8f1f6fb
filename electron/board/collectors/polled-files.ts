import { BufinfoTracker } from '#core/reading/bufinfo';
import { GPU_MEMORY_POOLS } from '#core/formats/events/graphics';
import type { BenchEvent } from '#core/formats/events/index';
import { HZ_PER_MHZ } from '#core/base/units';
import type { Collector, CollectorContext } from './collector';

/** devfreq reconsiders the clock this often. */
const GPU_CLOCK_INTERVAL_MS = 50;
/** Reading the list locks every buffer in turn, so it is done seldom. */
const BUFINFO_INTERVAL_MS = 250;
/** Each file is one counter, and costs next to nothing to read. */
const GPU_MEMORY_INTERVAL_MS = 50;

export async function collectGpuClock({ agent, board }: CollectorContext): Promise<Collector> {
  const events: BenchEvent[] = [];
  const options = { intervalMs: GPU_CLOCK_INTERVAL_MS };
  await agent.poll(`${board.root}${board.gpuClockPath}`, options, (text, timeUs) => {
    const hz = parseInt(text, 10);
    if (hz >= 0) events.push({ type: 'gpu.clock', timeUs, mhz: hz / HZ_PER_MHZ });
  });
  return { take: () => events.splice(0) };
}

export async function collectGpuMemory({ agent, board }: CollectorContext): Promise<Collector> {
  const events: BenchEvent[] = [];
  const options = { intervalMs: GPU_MEMORY_INTERVAL_MS };
  for (const pool of GPU_MEMORY_POOLS) {
    const path = board.gpuMemoryPaths[pool];
    if (!path) continue;
    await agent.poll(`${board.root}${path}`, options, (text, timeUs) => {
      if (/^\d+\n$/.test(text))
        events.push({ type: 'gpu.memory', timeUs, pool, bytes: Number(text) });
    });
  }
  return { take: () => events.splice(0) };
}

export async function collectBufinfo({ agent, board }: CollectorContext) {
  const events: BenchEvent[] = [];
  const tracker = new BufinfoTracker((event) => events.push(event));
  const options = { intervalMs: BUFINFO_INTERVAL_MS };
  await agent.poll(`${board.root}${board.bufinfoPath}`, options, (text, timeUs) =>
    tracker.read(text, timeUs),
  );
  return { tracker, take: () => events.splice(0) };
}
