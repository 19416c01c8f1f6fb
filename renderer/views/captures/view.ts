import type { View } from '../views';
import CapturesView from './CapturesView.vue';

export const view: View = {
  id: 'captures',
  title: 'Captures',
  group: 'Set up',
  order: 4,
  component: CapturesView,
};
