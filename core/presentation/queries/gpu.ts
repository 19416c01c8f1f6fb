import { z } from 'zod';
import { JOBS_AHEAD, type Job, type JobLane } from '../../capture/job-lane';
import { gpuFigures } from '../../analysis/figures/gpu-figures';
import { bucketEndUs, type Viewport } from '../../base/series/time-series';
import { defineQuery, viewportFields } from './define';
import { frameQueries } from './frames';

/** Narrower than this on average, jobs cannot be told apart and are drawn as a density. */
const MIN_JOB_WIDTH_PX = 2;

export type LaneView =
  { unit: string; jobs: Job[] } | { unit: string; running: number[]; waiting: number[] };

/** The share of each pixel's time in which a job ran, and in which one waited. */
function density(lane: JobLane, viewport: Viewport) {
  const bucketUs = (viewport.toUs - viewport.fromUs) / viewport.widthPx;
  const share = (us: number) => Math.round(1000 * Math.min(1, Math.max(0, us / bucketUs))) / 1000;
  const running = [];
  const waiting = [];
  let before = lane.totalsAt(viewport.fromUs);
  for (let bucket = 0; bucket < viewport.widthPx; bucket++) {
    const after = lane.totalsAt(bucketEndUs(viewport, bucket));
    running.push(share(after.runUs - before.runUs));
    waiting.push(share(after.waitUs - before.waitUs));
    before = after;
  }
  return { running, waiting };
}

function viewLane(lane: JobLane, viewport: Viewport): LaneView {
  const first = lane.indexAt(viewport.fromUs);
  const count = Math.min(lane.length, lane.indexAt(viewport.toUs) + JOBS_AHEAD) - first;
  if (count > JOBS_AHEAD + viewport.widthPx / MIN_JOB_WIDTH_PX) {
    return { unit: lane.unit, ...density(lane, viewport) };
  }
  return { unit: lane.unit, jobs: Array.from({ length: count }, (_, i) => lane.jobAt(first + i)) };
}

export const gpuQueries = {
  ...frameQueries,
  gpuFigures: defineQuery({}, gpuFigures),

  /** From when the first job was queued to the end of the last. Null without jobs. */
  jobSpan: defineQuery({}, ({ gpu: { lanes } }) => {
    if (!lanes.length) return null;
    const firstJobs = lanes.map((lane) => lane.jobAt(0));
    return {
      fromUs: Math.min(...firstJobs.map(({ startUs, waitUs }) => startUs - (waitUs ?? 0))),
      toUs: Math.max(...lanes.map((lane) => lane.runs.timesUs.last)),
    };
  }),

  jobLanes: defineQuery(viewportFields, (model, viewport) => {
    return model.gpu.lanesWithCores.map((lane) => viewLane(lane, viewport));
  }),

  /** For each lane, the share of each of `widthPx` equal stretches in which it ran. */
  utilisation: defineQuery(viewportFields, (model, viewport) => {
    return model.gpu.lanes.map((lane) => ({
      unit: lane.unit,
      shares: density(lane, viewport).running,
    }));
  }),

  jobHistogram: defineQuery(
    {
      unit: z.string(),
      of: z.enum(['run', 'wait']),
      binUs: z.number().positive(),
      bins: z.number().int().min(1).max(1000),
    },
    (model, { unit, of, binUs, bins }) => {
      const lane = model.gpu.lanesWithCores.find((one) => one.unit === unit);
      const distribution = lane?.distribution(of);
      return distribution?.count ? distribution.histogram(binUs, bins) : null;
    },
  ),
};
