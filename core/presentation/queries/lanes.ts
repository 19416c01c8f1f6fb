import { z } from 'zod';
import { bucketEndUs, type Viewport } from '../../base/series/time-series';
import { SLICES_AHEAD, type Lane, type LaneLabel, type Slice } from '../../capture/lane';
import { defineQuery, viewportFields } from './define';

/** Narrower than this on average, slices cannot be told apart and are drawn as a density. */
const MIN_SLICE_WIDTH_PX = 2;

type LaneContent = { slices: Slice[] } | { running: number[]; waiting: number[] };
/** `drawingTasks` comes with a CPU's lane: those of all tasks that used the GPU or the display. */
export type LaneView = LaneLabel & LaneContent & { drawingTasks?: string[] };

/** The share of each pixel's time in which something ran, and in which something waited. */
export function densityOf(lane: Lane, viewport: Viewport) {
  const running = [];
  const waiting = [];
  let fromUs = viewport.fromUs;
  let before = lane.totalsAt(fromUs);
  for (let bucket = 0; bucket < viewport.widthPx; bucket++) {
    const toUs = bucketEndUs(viewport, bucket);
    const after = lane.totalsAt(toUs);
    running.push(shareOf(after.runUs - before.runUs, toUs - fromUs));
    waiting.push(shareOf(after.waitUs - before.waitUs, toUs - fromUs));
    [fromUs, before] = [toUs, after];
  }
  return { running, waiting };
}

function shareOf(partUs: number, wholeUs: number): number {
  return Math.round(1000 * Math.min(1, Math.max(0, partUs / wholeUs))) / 1000;
}

export function contentOf(lane: Lane, viewport: Viewport): LaneContent {
  const [first, last] = [lane.indexAt(viewport.fromUs), lane.indexAt(viewport.toUs)];
  if (last - first > viewport.widthPx / MIN_SLICE_WIDTH_PX) return densityOf(lane, viewport);
  return { slices: lane.between(first, last + SLICES_AHEAD) };
}

export const laneQueries = {
  /** Every lane of the timeline, or those of the GPU or of the CPUs. */
  lanes: defineQuery(
    { ...viewportFields, of: z.enum(['gpu', 'cpu']).optional() },
    ({ gpu, cpu }, { of, ...viewport }): LaneView[] => {
      const viewOf = (lane: Lane) => ({ ...lane.label, ...contentOf(lane, viewport) });
      const ofCpu = (lane: Lane) => ({ ...viewOf(lane), drawingTasks: [...gpu.tasks] });
      return [
        ...(of === 'cpu' ? [] : gpu.lanesWithCores.map(viewOf)),
        ...(of === 'gpu' ? [] : cpu.lanes.map(ofCpu)),
      ];
    },
  ),
};
