import type { View } from '../views';
import CmaView from './CmaView.vue';

export const view: View = {
  id: 'cma',
  title: 'CMA',
  group: 'Compare',
  order: 1,
  component: CmaView,
  shows: 'timeline',
  hasContent: (capture) => capture.counts.cmaChanges > 0,
  // lima takes its page tables from CMA, so every GPU run changes it a little.
  isIncidental: ({ counts }) => counts.jobs > 0 && counts.cmaFailures === 0,
  alerts: (capture) => capture.counts.cmaFailures,
};
