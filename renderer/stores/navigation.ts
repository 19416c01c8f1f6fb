import { defineStore } from 'pinia';
import { shallowRef } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { keptRef } from './kept-ref';

export const useNavigation = defineStore('navigation', () => {
  const viewId = keptRef('view', 'cma');
  /** The source line that the log view should mark. */
  const wantedLine = shallowRef<{ side: SideName; line: number } | null>(null);

  function goToLine(side: SideName, line: number): void {
    wantedLine.value = { side, line };
    viewId.value = 'log';
  }

  return { viewId, wantedLine, goToLine };
});
