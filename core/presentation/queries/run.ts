import { z } from 'zod';
import { probeResults } from '../../analysis/probe-results/results';
import { defineQuery, pageFields, pageOf } from './define';

export const runQueries = {
  steps: defineQuery(pageFields, (model, params) => pageOf(model.steps, params)),

  /** When every `stride`-th step ended. Two runs of one workload are aligned by these. */
  stepTimes: defineQuery({ stride: z.number().int().min(1) }, (model, { stride }) => {
    return model.steps.filter((_, index) => index % stride === 0).map((step) => step.timeUs);
  }),

  probeResults: defineQuery({}, (model) => probeResults(model.steps)),

  incidents: defineQuery(pageFields, (model, params) => pageOf(model.incidents, params)),

  divergences: defineQuery(pageFields, (model, params) => pageOf(model.divergences, params)),
};
