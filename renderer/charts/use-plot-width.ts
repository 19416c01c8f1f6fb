import { computed, type ComputedRef, type ShallowRef } from 'vue';
import { useSize } from '../components/use-size';
import { useTimeline } from '../stores/timeline';

/** About what a chart's axis and frame take from its width. */
const FRAME_PX = 100;
const MIN_WIDTH_PX = 50;

/** How many pixels wide each plot in this row is, or 0 until the row has been laid out. */
export function usePlotWidth(row: Readonly<ShallowRef<HTMLElement | null>>): ComputedRef<number> {
  const size = useSize(row);
  const timeline = useTimeline();
  return computed(() => {
    const columnPx = size.widthPx / Math.max(1, timeline.columns.length);
    return size.widthPx && Math.max(MIN_WIDTH_PX, Math.round(columnPx - FRAME_PX));
  });
}
