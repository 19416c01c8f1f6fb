import { computed, reactive } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import { keptRef } from '../../stores/kept-ref';
import { useWorkbench } from '../../stores/workbench';

/** The capture that a view works on, and the profile to use in place of its own. */
export function useSubject() {
  const workbench = useWorkbench();
  const chosenSide = keptRef<SideName>('subject-side', 'left');
  /** Kept with the file for which it was chosen, so that it never applies to the next. */
  const choice = keptRef('subject-profile', { path: '', id: '' });

  const side = computed({
    get: () =>
      workbench.sides[chosenSide.value] ? chosenSide.value : (workbench.filledSides[0] ?? 'left'),
    set: (name) => (chosenSide.value = name),
  });
  const capture = computed(() => workbench.sides[side.value]);
  const profileId = computed({
    get: () => (choice.value.path === capture.value?.path ? choice.value.id : ''),
    set: (id) => (choice.value = { path: capture.value?.path ?? '', id }),
  });

  /** Null while the capture is still growing. */
  const params = computed(() => {
    if (!capture.value || capture.value.busy) return null;
    return { capture: capture.value.id, profileId: profileId.value || undefined };
  });

  return reactive({ side, capture, profileId, params });
}
