import type { Component } from 'vue';
import type { CaptureState } from '#core/presentation/api/state';
import { useDeviceTree } from '../stores/device-tree';
import BootView from './boot/BootView.vue';
import BuffersView from './buffers/BuffersView.vue';
import CapturesView from './captures/CapturesView.vue';
import CmaView from './cma/CmaView.vue';
import DoctorView from './doctor/DoctorView.vue';
import EditorView from './editor/EditorView.vue';
import FaultsView from './faults/FaultsView.vue';
import FindingsView from './findings/FindingsView.vue';
import LogView from './log/LogView.vue';
import MaliView from './mali/MaliView.vue';
import ProbesView from './probes/ProbesView.vue';
import StepsView from './steps/StepsView.vue';
import TreeView from './tree/TreeView.vue';
import { useWhatIf } from './what-if/what-if-store';
import WhatIfView from './what-if/WhatIfView.vue';

/** Each folder here is one view. */
export interface View {
  id: string;
  title: string;
  component: Component;
  /** "captures" puts the two sides' names above it; "timeline" adds the zoom and cursor. */
  shows?: 'captures' | 'timeline';
  /** Given for a view that is blank without one kind of event. The rail then lists it under More. */
  hasContent?: (capture: CaptureState) => boolean;
  /** The same for a view whose content is no capture's. */
  isBlank?: () => boolean;
  /** Whether that content is only a by-product of what the capture is about. */
  isIncidental?: (capture: CaptureState) => boolean;
  /** How many things in a capture call for a look at this view. */
  alerts?: (capture: CaptureState) => number;
}

/** In the order of the rail. */
export const VIEW_GROUPS: Record<string, View[]> = {
  Compare: [
    {
      id: 'cma',
      title: 'CMA',
      component: CmaView,
      shows: 'timeline',
      hasContent: ({ counts }) => counts.cmaChanges + counts.cmaHolders > 0,
      // lima takes its page tables from CMA, so every GPU run changes it a little.
      isIncidental: ({ counts }) => counts.jobs > 0 && counts.cmaFailures === 0,
      alerts: ({ counts }) => counts.cmaFailures,
    },
    {
      id: 'mali',
      title: 'Mali',
      component: MaliView,
      shows: 'timeline',
      hasContent: ({ counts }) => counts.jobs + counts.frames + counts.gpuMemoryReadings > 0,
      // The jobs that faulted are all that there are.
      isIncidental: ({ counts }) => counts.faults > 0 && counts.jobs <= counts.faults,
    },
    {
      id: 'faults',
      title: 'Faults',
      component: FaultsView,
      shows: 'timeline',
      hasContent: ({ counts }) => counts.faults > 0,
      alerts: ({ counts }) => counts.faults,
    },
    {
      id: 'buffers',
      title: 'Buffers',
      component: BuffersView,
      shows: 'timeline',
      hasContent: ({ counts }) => counts.buffers > 0,
    },
    {
      id: 'steps',
      title: 'Steps',
      component: StepsView,
      shows: 'captures',
      hasContent: ({ counts }) => counts.steps > 0,
    },
    // This view draws the sides' headers itself, so that its buttons show with no capture open.
    {
      id: 'probes',
      title: 'Probes',
      component: ProbesView,
      hasContent: (capture) => capture.workload !== undefined,
    },
  ],
  Explain: [
    { id: 'findings', title: 'Findings', component: FindingsView, shows: 'captures' },
    {
      id: 'what-if',
      title: 'What if',
      component: WhatIfView,
      get shows() {
        const { question, twinSide } = useWhatIf();
        return question === 'twin' && twinSide ? 'timeline' : 'captures';
      },
      hasContent: ({ counts }) => counts.cmaChanges + counts.jobs + counts.steps > 0,
      alerts: ({ counts }) => counts.divergences,
    },
    {
      id: 'boot',
      title: 'Boot',
      component: BootView,
      shows: 'captures',
      hasContent: ({ counts }) => counts.logLines > 0,
    },
    { id: 'log', title: 'Log', component: LogView, shows: 'captures' },
  ],
  'Set up': [
    { id: 'doctor', title: 'Doctor', component: DoctorView },
    {
      id: 'tree',
      title: 'Device tree',
      component: TreeView,
      isBlank: () => !useDeviceTree().shown,
    },
    { id: 'editor', title: 'Editor', component: EditorView },
    { id: 'captures', title: 'Captures', component: CapturesView },
  ],
};

export const VIEWS = Object.values(VIEW_GROUPS).flat();
