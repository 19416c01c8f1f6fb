import type { View } from '../views';
import CalibrateView from './CalibrateView.vue';

export const view: View = {
  id: 'calibrate',
  title: 'Calibrate',
  group: 'Set up',
  order: 2,
  component: CalibrateView,
  shows: 'captures',
};
