import { z } from 'zod';
import { gpuFigures } from '../../analysis/figures/gpu-figures';
import { asJob } from '../../capture/gpu-track';
import { defineQuery, viewportFields } from './define';
import { contentOf, densityOf } from './lanes';

export const gpuQueries = {
  gpuFigures: defineQuery({}, gpuFigures),

  /** From when the first job was queued to the end of the last. Null without jobs. */
  jobSpan: defineQuery({}, ({ gpu: { lanes } }) => {
    if (!lanes.length) return null;
    const firstJobs = lanes.map((lane) => lane.at(0));
    return {
      fromUs: Math.min(...firstJobs.map(({ startUs, waitUs }) => startUs - (waitUs ?? 0))),
      toUs: Math.max(...lanes.map((lane) => lane.runs.timesUs.last)),
    };
  }),

  /** The GPU's part of `lanes`, with a job's names. */
  jobLanes: defineQuery(viewportFields, (model, viewport) => {
    return model.gpu.lanesWithCores.map((lane) => {
      const [unit, content] = [lane.label.title, contentOf(lane, viewport)];
      if (!('slices' in content)) return { unit, ...content };
      return { unit, jobs: content.slices.map((slice) => asJob(lane.label, slice)) };
    });
  }),

  /** For each lane, the share of each of `widthPx` stretches in which it ran. */
  utilisation: defineQuery(viewportFields, (model, viewport) => {
    return model.gpu.lanes.map((lane) => ({
      unit: lane.label.title,
      shares: densityOf(lane, viewport).running,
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
      const distribution = model.figures.jobs.get(unit)?.[`${of}Us`];
      return distribution?.count ? distribution.histogram(binUs, bins) : null;
    },
  ),
};
