import { probeResults } from '../../analysis/probe-results/results';
import { defineQuery } from './define';

export const probeQueries = {
  probeResults: defineQuery({}, (model) => probeResults(model.steps)),
};
