import { US_PER_SECOND } from '#core/base/units';
import type { BenchEvent } from '#core/formats/events/index';
import { CaptureWriter, newHeader } from '#electron/workbench/storage/capture-writer';

const FRAME_US = US_PER_SECOND / 60;
const AREA = { area: 'reserved', basePfn: 0x6a000, pages: 32_768 };
const BUFFER_PAGES = 256;
const BUFFERS_IN_TURN = 3;
const TASK = 'kmscube-309';

/** Fields, their order and their precision are those of a recording of a board. */
function eventsOf(frame: number): BenchEvent[] {
  const jitterUs = (frame * 7919) % 400;
  const at = (offsetUs: number) => Math.round(frame * FRAME_US + offsetUs + jitterUs) + 0.731;
  const { area, basePfn } = AREA;
  const pfn = basePfn + (frame % BUFFERS_IN_TURN) * BUFFER_PAGES;
  const job = { waitUs: 50 + jitterUs, job: frame, task: TASK };
  return [
    {
      type: 'cma.alloc',
      timeUs: at(1000),
      area,
      pages: BUFFER_PAGES,
      alignOrder: 8,
      pfn,
      error: null,
      latencyUs: 300 + jitterUs,
      task: TASK,
      migratedPages: 0,
      reportedBy: ['trace'],
      areaId: 0,
    },
    { type: 'gpu.job', timeUs: at(3500), unit: 'gp', runUs: 1800 + jitterUs, ...job },
    { type: 'gpu.job', timeUs: at(12_500), unit: 'pp', runUs: 8000 + jitterUs, ...job },
    { type: 'cma.release', timeUs: at(13_000), area, pfn, pages: BUFFER_PAGES, areaId: 0 },
    {
      type: 'gpu.frame',
      timeUs: at(16_000 - jitterUs),
      frame,
      frameUs: frame ? Math.round(FRAME_US) : null,
      missedVsyncs: 0,
      crtc: 0,
    },
  ];
}

export const LIVE_HEADER = newHeader({
  origin: 'live',
  title: 'kmscube',
  target: 'ssh://root@origen',
});

/** A recording at 60 fps. Each frame has a 1 MiB CMA request, its release, two jobs and a flip. */
export function* liveEvents(frames: number): Generator<BenchEvent> {
  for (const source of ['cma-trace', 'gpu-jobs', 'frames', 'kernel-log'] as const) {
    yield { type: 'source', timeUs: 0, source, present: true, detail: '' };
  }
  yield { type: 'cma.area', timeUs: 0, ...AREA, isDefault: true };
  yield { type: 'cma.snapshot', timeUs: 0, area: AREA.area, runs: [] };
  for (let frame = 0; frame < frames; frame++) yield* eventsOf(frame);
  yield { type: 'run.end', timeUs: frames * FRAME_US, outcome: 'done' };
}

export function writeLiveCapture(path: string, frames: number): void {
  const writer = new CaptureWriter(path, LIVE_HEADER);
  for (const event of liveEvents(frames)) writer.write(event);
  writer.close();
}
