import { defineStore } from 'pinia';
import { shallowRef } from 'vue';
import { z } from 'zod';
import type { SideName } from '#core/presentation/api/state';
import { keptRef } from './kept-ref';
import { rememberedRef } from './window-state';

export const useNavigation = defineStore('navigation', () => {
  const viewId = rememberedRef('view', z.string(), 'cma');
  const whatIfQuestion = keptRef('what-if-question', 'cma');
  // In a stored window state, these two questions may be named as views.
  if (['twin', 'calibrate'].includes(viewId.value)) {
    whatIfQuestion.value = viewId.value;
    viewId.value = 'what-if';
  }
  /** The source line that the log view should mark. */
  const wantedLine = shallowRef<{ side: SideName; line: number } | null>(null);

  function goToLine(side: SideName, line: number): void {
    wantedLine.value = { side, line };
    viewId.value = 'log';
  }

  return { viewId, whatIfQuestion, wantedLine, goToLine };
});
