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
  alerts: (capture) => capture.counts.cmaFailures,
};
