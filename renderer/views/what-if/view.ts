import type { View } from '../views';
import WhatIfView from './WhatIfView.vue';

export const view: View = {
  id: 'what-if',
  title: 'What if',
  group: 'Explain',
  order: 2,
  component: WhatIfView,
  shows: 'captures',
};
