import type { View } from '../views';
import MaliView from './MaliView.vue';

export const view: View = {
  id: 'mali',
  title: 'Mali',
  group: 'Compare',
  order: 2,
  component: MaliView,
  shows: 'timeline',
  hasContent: ({ counts }) => counts.jobs + counts.frames + counts.gpuMemoryReadings > 0,
  // The jobs that faulted are all that there are.
  isIncidental: ({ counts }) => counts.faults > 0 && counts.jobs <= counts.faults,
};
