import type { View } from '../views';
import LogView from './LogView.vue';

export const view: View = {
  id: 'log',
  title: 'Log',
  group: 'Explain',
  order: 5,
  component: LogView,
  shows: 'captures',
};
