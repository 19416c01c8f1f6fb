import type { View } from '../views';
import BootView from './BootView.vue';

export const view: View = {
  id: 'boot',
  title: 'Boot',
  group: 'Explain',
  order: 4,
  component: BootView,
  shows: 'captures',
  hasContent: (capture) => capture.counts.logLines > 0,
};
