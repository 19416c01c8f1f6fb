import type { View } from '../views';
import ProbesView from './ProbesView.vue';

/** It shows the sides' names itself, so that its buttons are there before any capture is. */
export const view: View = {
  id: 'probes',
  title: 'Probes',
  group: 'Compare',
  order: 6,
  component: ProbesView,
};
