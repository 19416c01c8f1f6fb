import type { View } from '../views';
import ProbesView from './ProbesView.vue';

/** This view draws the sides' headers itself, so that its buttons show with no capture open. */
export const view: View = {
  id: 'probes',
  title: 'Probes',
  group: 'Compare',
  order: 6,
  component: ProbesView,
  hasContent: (capture) => capture.workload !== undefined,
};
