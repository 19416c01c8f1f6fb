import type { View } from '../views';
import FaultsView from './FaultsView.vue';

export const view: View = {
  id: 'faults',
  title: 'Faults',
  group: 'Compare',
  order: 3,
  component: FaultsView,
  shows: 'timeline',
  hasContent: (capture) => capture.counts.faults > 0,
  alerts: (capture) => capture.counts.faults,
};
