import type { View } from '../views';
import FindingsView from './FindingsView.vue';

export const view: View = {
  id: 'findings',
  title: 'Findings',
  group: 'Explain',
  order: 1,
  component: FindingsView,
  shows: 'captures',
};
