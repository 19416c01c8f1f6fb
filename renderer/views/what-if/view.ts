import type { View } from '../views';
import { useWhatIf } from './what-if-store';
import WhatIfView from './WhatIfView.vue';

export const view: View = {
  id: 'what-if',
  title: 'What if',
  group: 'Explain',
  order: 2,
  component: WhatIfView,
  get shows() {
    const { question, twinSide } = useWhatIf();
    return question === 'twin' && twinSide ? 'timeline' : 'captures';
  },
  hasContent: ({ counts }) => counts.cmaChanges + counts.jobs + counts.steps > 0,
  alerts: (capture) => capture.counts.divergences,
};
