import type { View } from '../views';
import TwinView from './TwinView.vue';

export const view: View = {
  id: 'twin',
  title: 'Twin',
  group: 'Explain',
  order: 3,
  component: TwinView,
  shows: 'timeline',
  alerts: (capture) => capture.counts.divergences,
};
