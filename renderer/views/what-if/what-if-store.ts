import { defineStore } from 'pinia';
import { computed } from 'vue';
import type { Calibration } from '#core/analysis/what-if/calibration';
import { GPU_PARAMETERS, type GpuParameter } from '#core/analysis/what-if/gpu-advice';
import { TWIN_TARGET } from '#core/analysis/what-if/twin-score';
import type { SideName } from '#core/presentation/api/state';
import { ask } from '../../api/client';
import { useTask } from '../../components/use-task';
import { keptRef } from '../../stores/kept-ref';
import { useNavigation } from '../../stores/navigation';
import { useSetup } from '../../stores/setup';
import { useWorkbench } from '../../stores/workbench';

export type Question = 'cma' | GpuParameter | 'twin' | 'calibrate';

/** What is asked, of which capture and board. A fit goes on, and its report stays, behind other views. */
export const useWhatIf = defineStore('what-if', () => {
  const workbench = useWorkbench();
  const navigation = useNavigation();
  const chosenSide = keptRef<SideName>('subject-side', 'left');
  const givenByPath = keptRef<Record<string, { profileId?: string; cma?: string }>>('given', {});
  const calibration = keptRef<(Calibration & { title: string }) | null>('calibration', null);
  const fitting = useTask<Calibration>();

  // A twin always follows the left side.
  const side = computed({
    get: () => {
      const wanted = navigation.whatIfQuestion === 'twin' ? 'left' : chosenSide.value;
      return workbench.sides[wanted] ? wanted : (workbench.filledSides[0] ?? 'left');
    },
    set: (name) => (chosenSide.value = name),
  });
  const capture = computed(() => workbench.sides[side.value]);

  /** What the user says of one file never applies to the next. */
  function given(field: 'profileId' | 'cma') {
    const path = () => capture.value?.path ?? '';
    return computed({
      get: () => givenByPath.value[path()]?.[field] ?? '',
      set: (text) => ((givenByPath.value[path()] ??= {})[field] = text),
    });
  }
  /** Empty for the capture's own. A log or trace has none. */
  const profileId = given('profileId');
  const recordedCma = given('cma');

  const questions = computed<Question[]>(() => {
    const gpuQuestions = capture.value?.counts.jobs ? GPU_PARAMETERS : [];
    return ['cma', ...gpuQuestions, 'twin', 'calibrate'];
  });
  const question = computed(
    () => questions.value.find((one) => one === navigation.whatIfQuestion) ?? 'cma',
  );
  const twinSide = computed(() =>
    workbench.filledSides.findLast((name) => workbench.sides[name]?.target === TWIN_TARGET),
  );

  /** Null while the capture is still growing. */
  const params = computed(() => {
    if (!capture.value || capture.value.busy) return null;
    return { capture: capture.value.id, profileId: profileId.value || undefined };
  });

  async function calibrate(): Promise<void> {
    const [asked, title] = [params.value, capture.value?.title ?? ''];
    if (!asked) return;
    await fitting.start((options) => ask('calibrate', asked, options));
    if (fitting.result) calibration.value = { ...fitting.result, title };
    await useSetup().profile.reload();
  }

  return {
    side,
    capture,
    profileId,
    recordedCma,
    questions,
    question,
    twinSide,
    params,
    fitting,
    calibration,
    calibrate,
  };
});
