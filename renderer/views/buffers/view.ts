import type { View } from '../views';
import BuffersView from './BuffersView.vue';

export const view: View = {
  id: 'buffers',
  title: 'Buffers',
  group: 'Compare',
  order: 4,
  component: BuffersView,
  shows: 'timeline',
  hasContent: (capture) => capture.counts.buffers > 0,
};
