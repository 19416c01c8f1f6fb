import { probeResults } from '../probes/results';
import { defineQuery } from './define';

export const probeQueries = {
  probeResults: defineQuery({}, (model) => probeResults(model.steps)),
};
