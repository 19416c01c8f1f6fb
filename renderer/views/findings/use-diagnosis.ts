import { computed, onScopeDispose, reactive, ref } from 'vue';
import { isGrowing, type SideName } from '#core/presentation/api/state';
import { ask } from '../../api/client';
import { useAnswer } from '../../stores/use-answer';
import { useWorkbench } from '../../stores/workbench';

/** Silence can change a verdict, and no event announces it. */
const RECHECK_MS = 3000;

/** One side's findings and boots, kept current while its capture grows. */
function useDiagnosis(side: SideName) {
  const workbench = useWorkbench();
  const capture = computed(() => workbench.sides[side]?.id);
  const checks = ref(0);
  const answer = useAnswer(
    () => ({ id: capture.value, checks: checks.value }),
    async ({ id }) => (id ? { capture: id, ...(await ask('diagnose', { capture: id })) } : null),
  );
  const timer = setInterval(() => isGrowing(workbench.sides[side]) && checks.value++, RECHECK_MS);
  onScopeDispose(() => clearInterval(timer));

  const result = computed(() => (answer.value?.capture === capture.value ? answer.value : null));
  return reactive({ result });
}

export function useDiagnoses() {
  return { left: useDiagnosis('left'), right: useDiagnosis('right') };
}
