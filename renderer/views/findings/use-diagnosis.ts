import { computed, onScopeDispose, reactive, ref, watch } from 'vue';
import { isGrowing, type SideName } from '#core/presentation/api/state';
import { ask } from '../../api/client';
import { useAnswer } from '../../stores/use-answer';
import { useWorkbench } from '../../stores/workbench';

/** Silence can change a verdict, and no event announces it. */
const RECHECK_MS = 3000;

/** One side's findings and boots, kept current while its capture grows. */
export function useDiagnosis(side: SideName) {
  const workbench = useWorkbench();
  const capture = computed(() => workbench.sides[side]?.id);
  const progress = ref(0);
  const isStopped = ref(false);
  const checks = ref(0);
  let controller = new AbortController();

  function restart(): void {
    controller.abort();
    controller = new AbortController();
    progress.value = 0;
    isStopped.value = false;
  }

  function stop(): void {
    controller.abort();
    isStopped.value = true;
  }

  watch(capture, restart, { flush: 'sync' });
  const answer = useAnswer(
    () => ({ id: capture.value, isWanted: !isStopped.value, checks: checks.value }),
    async ({ id, isWanted }) => {
      if (!id || !isWanted) return null;
      const onProgress = (fraction: number) => (progress.value = fraction);
      const options = { signal: (controller = new AbortController()).signal, onProgress };
      try {
        return { capture: id, ...(await ask('diagnose', { capture: id }, options)) };
      } catch (error) {
        if (!options.signal.aborted && id === capture.value) isStopped.value = true;
        throw error;
      }
    },
  );

  const timer = setInterval(() => isGrowing(workbench.sides[side]) && checks.value++, RECHECK_MS);
  onScopeDispose(() => {
    clearInterval(timer);
    controller.abort();
  });

  const result = computed(() => (answer.value?.capture === capture.value ? answer.value : null));
  return reactive({ result, progress, isStopped, stop, restart });
}

export type SideDiagnosis = ReturnType<typeof useDiagnosis>;

export function useDiagnoses(): Record<SideName, SideDiagnosis> {
  return { left: useDiagnosis('left'), right: useDiagnosis('right') };
}
