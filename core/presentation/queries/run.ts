import { z } from 'zod';
import { defineQuery, pageFields, pageOf } from './define';

export const runQueries = {
  steps: defineQuery(pageFields, (model, params) => pageOf(model.steps, params)),

  /** When every `stride`-th step ended. Two runs of one workload are aligned by these. */
  stepTimes: defineQuery({ stride: z.number().int().min(1) }, (model, { stride }) => {
    return model.steps.filter((_, index) => index % stride === 0).map((step) => step.timeUs);
  }),

  incidents: defineQuery(pageFields, (model, params) => pageOf(model.incidents, params)),

  divergences: defineQuery(pageFields, (model, params) => pageOf(model.divergences, params)),
};
