import { defineStore } from 'pinia';
import { computed, ref, watch } from 'vue';
import { useNavigation } from '../stores/navigation';
import { useWorkbench } from '../stores/workbench';
import { VIEWS, type View } from '../views/views';

/** What a log with nothing to chart is best read in. */
const FALLBACK_VIEW = 'findings';

/** Which views mean something for what is open. It leaves one that a finished run or file has nothing for. */
export const useRail = defineStore('rail', () => {
  const workbench = useWorkbench();
  const navigation = useNavigation();
  const current = computed(() => VIEWS.find(({ id }) => id === navigation.viewId) ?? VIEWS[0]!);
  const isPointedAt = ref(false);

  function isEmpty({ shows, hasContent, isBlank }: View): boolean {
    if (isBlank) return isBlank();
    if (!workbench.captures.length) return shows !== undefined;
    return hasContent !== undefined && !workbench.captures.some(hasContent);
  }

  function alertsOf({ alerts }: View): number {
    return Math.max(0, ...workbench.captures.map((capture) => alerts?.(capture) ?? 0));
  }

  /** Under the pointer the list stands still, and during a run it only grows. */
  const listed = computed<View[]>((before = []) =>
    VIEWS.filter((view) => {
      if (view === current.value) return true;
      if (isPointedAt.value) return before.includes(view);
      return !isEmpty(view) || (workbench.isBusy && before.includes(view));
    }),
  );

  function step(by: number): void {
    const views = listed.value;
    navigation.viewId = views.at((views.indexOf(current.value) + by) % views.length)!.id;
  }

  const incidentalViews = () =>
    VIEWS.filter(({ isIncidental }) => isIncidental && workbench.captures.some(isIncidental));
  /** A user who is in such a view after an earlier run of the same kind has chosen to be. */
  let incidentalBefore = workbench.isBusy ? [] : incidentalViews();

  function followContent(): void {
    const incidental = incidentalViews();
    const isNewlyIncidental =
      incidental.includes(current.value) && !incidentalBefore.includes(current.value);
    incidentalBefore = incidental;
    if (!isEmpty(current.value) && !isNewlyIncidental) return;
    const filled = VIEWS.filter(
      (view) => view.hasContent && !isEmpty(view) && !incidental.includes(view),
    );
    navigation.viewId = (filled.find(alertsOf) ?? filled[0])?.id ?? FALLBACK_VIEW;
  }

  watch(
    () => (workbench.isBusy ? '' : workbench.captures.map(({ id }) => id).join()),
    (finished) => finished && followContent(),
    { immediate: true },
  );

  return { current, listed, isPointedAt, isEmpty, alertsOf, step };
});
