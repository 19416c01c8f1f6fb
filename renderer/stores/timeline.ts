import { defineStore } from 'pinia';
import { computed, ref, shallowRef, watch } from 'vue';
import { alignmentWarp, type Landmarks } from '#core/presentation/alignment';
import type { CaptureState, SideName } from '#core/presentation/api/state';
import type { Viewport } from '#core/base/series/time-series';
import { TimeWarp } from '#core/base/series/time-warp';
import { usePairQuery } from './use-answer';
import { keptRef } from './kept-ref';
import { useWorkbench } from './workbench';

const MIN_SPAN_US = 10;
const MAX_ALIGNMENT_STEPS = 2000;
/** So that the first and last samples do not sit on the chart's edge. */
const MARGIN_SHARE = 0.01;
/** Less than any clock resolves. It keeps a moment from slipping before itself when mapped back. */
const ROUNDING_US = 0.001;

export interface TimeRange {
  fromUs: number;
  toUs: number;
}

/** The time axis, zoom and cursor that every chart shares. Shared time is the left side's. */
export const useTimeline = defineStore('timeline', () => {
  const workbench = useWorkbench();
  const isOverlaid = keptRef('overlay', false);
  const wantsAlignment = keptRef('align-steps', true);
  const zoom = shallowRef<TimeRange | null>(null);
  const pinnedUs = ref<number | null>(null);
  const hoverUs = ref<number | null>(null);

  const canAlign = computed(() => {
    const { left, right } = workbench.sides;
    if (!left?.workload || left.workload !== right?.workload) return false;
    return Boolean(left.counts.jobs) === Boolean(right.counts.jobs);
  });
  const isAligned = computed(() => canAlign.value && wantsAlignment.value);

  const stepTimes = usePairQuery('stepTimes', () => {
    const steps = workbench.sides.right?.counts.steps ?? 0;
    return isAligned.value ? { stride: Math.ceil((steps + 1) / MAX_ALIGNMENT_STEPS) } : null;
  });

  const jobSpans = usePairQuery('jobSpan', (side) =>
    workbench.sides[side]?.counts.jobs ? {} : null,
  );

  function landmarksOf(side: SideName, capture: CaptureState): Landmarks {
    const { startUs, firstStepUs, counts } = capture;
    const firstJobUs = jobSpans.value?.[side]?.fromUs;
    // Until a side has told where its jobs begin, stretching it could stretch them.
    const mayStretch = isAligned.value && (!counts.jobs || firstJobUs !== undefined);
    const stepEndsUs = (mayStretch && stepTimes.value?.[side]) || undefined;
    return { startUs, firstStepUs, stepEndsUs, firstJobUs };
  }

  const rightWarp = computed(() => {
    const { left, right } = workbench.sides;
    if (!left || !right) return TimeWarp.IDENTITY;
    return alignmentWarp(landmarksOf('left', left), landmarksOf('right', right));
  });

  function warpOf(side: SideName): TimeWarp {
    return side === 'right' ? rightWarp.value : TimeWarp.IDENTITY;
  }

  const whole = computed<TimeRange>(() => {
    const moments = workbench.filledSides.flatMap((side) => {
      const { startUs, endUs } = workbench.sides[side]!;
      return [warpOf(side).toShared(startUs), warpOf(side).toShared(endUs)];
    });
    const fromUs = moments.length ? Math.min(...moments) : 0;
    const spanUs = Math.max(MIN_SPAN_US, ...moments.map((moment) => moment - fromUs));
    return { fromUs: fromUs - spanUs * MARGIN_SHARE, toUs: fromUs + spanUs * (1 + MARGIN_SHARE) };
  });
  const range = computed(() => zoom.value ?? whole.value);

  /** The time in which either side has GPU jobs. Null until every such side has answered. */
  const jobRange = computed<TimeRange | null>(() => {
    const sides = workbench.filledSides.filter((side) => workbench.sides[side]!.counts.jobs);
    const moments = sides.flatMap((side) => {
      const span = jobSpans.value?.[side];
      return span ? [warpOf(side).toShared(span.fromUs), warpOf(side).toShared(span.toUs)] : [];
    });
    if (!sides.length || moments.length < 2 * sides.length) return null;
    return { fromUs: Math.min(...moments), toUs: Math.max(...moments) };
  });

  /** The moment that maps and lists show: under the pointer, else pinned, else the end. */
  const cursorUs = computed(() => hoverUs.value ?? pinnedUs.value ?? whole.value.toUs);

  function cursorOf(side: SideName): number {
    const startUs = workbench.sides[side]?.startUs ?? 0;
    return Math.max(startUs, warpOf(side).toOwn(cursorUs.value)) + ROUNDING_US;
  }

  function viewportOf(side: SideName, widthPx: number): Viewport {
    return warpOf(side).toOwnViewport({ ...range.value, widthPx });
  }

  function show({ fromUs, toUs }: TimeRange): void {
    const limits = whole.value;
    const spanUs = Math.max(MIN_SPAN_US, toUs - fromUs);
    const startUs = Math.max(limits.fromUs, Math.min(fromUs, limits.toUs - spanUs));
    zoom.value =
      spanUs >= limits.toUs - limits.fromUs ? null : { fromUs: startUs, toUs: startUs + spanUs };
  }

  /** A factor above 1 zooms in, around the cursor where it is in sight. */
  function zoomBy(factor: number): void {
    const { fromUs, toUs } = range.value;
    const markUs = hoverUs.value ?? pinnedUs.value ?? NaN;
    const centreUs = markUs >= fromUs && markUs <= toUs ? markUs : (fromUs + toUs) / 2;
    show({
      fromUs: centreUs - (centreUs - fromUs) / factor,
      toUs: centreUs + (toUs - centreUs) / factor,
    });
  }

  function panBy(share: number): void {
    const { fromUs, toUs } = range.value;
    const shiftUs = (toUs - fromUs) * share;
    show({ fromUs: fromUs + shiftUs, toUs: toUs + shiftUs });
  }

  /** Puts the cursor on a moment of one side's own clock, and brings it into sight. */
  function pin(side: SideName, ownUs: number): void {
    const sharedUs = (pinnedUs.value = warpOf(side).toShared(ownUs));
    const { fromUs, toUs } = range.value;
    if (sharedUs < fromUs || sharedUs > toUs) panBy((sharedUs - fromUs) / (toUs - fromUs) - 0.5);
  }

  function reset(): void {
    zoom.value = null;
    pinnedUs.value = null;
  }

  watch([() => workbench.sides.left?.id, () => workbench.sides.right?.id], reset);

  /** The sides that each column of charts draws. */
  const columns = computed(() => {
    const sides = workbench.filledSides;
    return isOverlaid.value ? [sides] : sides.map((side) => [side]);
  });

  /** An entry's label in a legend, which says whose it is where both sides share a chart. */
  function labelOf(side: SideName, label: string): string {
    const { left, right } = workbench.sides;
    if (!isOverlaid.value || !left || !right) return label;
    return `${left.origin === right.origin ? side : workbench.sides[side]!.origin} ${label}`;
  }

  return {
    isOverlaid,
    wantsAlignment,
    canAlign,
    isAligned,
    columns,
    labelOf,
    zoom,
    whole,
    jobRange,
    range,
    pinnedUs,
    hoverUs,
    cursorUs,
    warpOf,
    cursorOf,
    viewportOf,
    show,
    zoomBy,
    panBy,
    pin,
    reset,
  };
});
