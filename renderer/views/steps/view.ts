import type { View } from '../views';
import StepsView from './StepsView.vue';

export const view: View = {
  id: 'steps',
  title: 'Steps',
  group: 'Compare',
  order: 5,
  component: StepsView,
  shows: 'captures',
  hasContent: (capture) => capture.counts.steps > 0,
};
