import { watch } from 'vue';
import { useNavigation } from '../stores/navigation';
import { useWorkbench } from '../stores/workbench';
import { VIEWS, type View } from '../views/views';

/** What a log with nothing to chart is best read in. */
const FALLBACK_VIEW = 'findings';

/** Leaves a view that a finished run or file has nothing for. @returns A test for such views. */
export function useFollowContent(): (view: View) => boolean {
  const workbench = useWorkbench();
  const navigation = useNavigation();
  const captures = () => workbench.filledSides.map((side) => workbench.sides[side]!);
  const isEmpty = ({ hasContent }: View) =>
    hasContent !== undefined && !captures().some(hasContent);
  const isIncidental = (view: View) =>
    view.isIncidental !== undefined && captures().some(view.isIncidental);
  /** A user who is in such a view after an earlier run of the same kind has chosen to be. */
  let incidentalBefore: View[] = [];

  watch(
    () =>
      workbench.isBusy
        ? ''
        : captures()
            .map(({ id }) => id)
            .join(),
    (finished) => {
      if (!finished) return;
      const newlyIncidental = VIEWS.filter(
        (view) => isIncidental(view) && !incidentalBefore.includes(view),
      );
      incidentalBefore = VIEWS.filter(isIncidental);
      const current = VIEWS.find(({ id }) => id === navigation.viewId);
      if (!current || !(isEmpty(current) || newlyIncidental.includes(current))) return;
      const filled = VIEWS.filter(
        (view) => view.hasContent && !isEmpty(view) && !isIncidental(view),
      );
      const alerting = filled.find(({ alerts }) => alerts && captures().some(alerts));
      navigation.viewId = (alerting ?? filled[0])?.id ?? FALLBACK_VIEW;
    },
  );
  return isEmpty;
}
