import { onScopeDispose, watch } from 'vue';
import { useTimeline, type TimeRange } from '../../stores/timeline';
import { useWorkbench } from '../../stores/workbench';

/** Jobs that span more of the capture than this are easily seen without a zoom. */
const MAX_SHARE = 0.75;
/** On either side of the jobs. It leaves room for the last frame's flip. */
const MARGIN_SHARE = 0.03;

/**
 * A program can take longer to load its libraries than to draw, so the view opens on the jobs of a
 * finished capture. That zoom ends with the view. One that the user has made is left alone.
 */
export function useZoomToJobs(): void {
  const workbench = useWorkbench();
  const timeline = useTimeline();
  let ownZoom: TimeRange | null = null;

  function zoomToJobs(): void {
    const { jobRange, whole, zoom } = timeline;
    if (zoom && zoom !== ownZoom) return;
    timeline.zoom = null;
    if (!jobRange || workbench.isBusy) return;
    const spanUs = jobRange.toUs - jobRange.fromUs;
    if (spanUs > MAX_SHARE * (whole.toUs - whole.fromUs)) return;
    const marginUs = MARGIN_SHARE * spanUs;
    timeline.show({ fromUs: jobRange.fromUs - marginUs, toUs: jobRange.toUs + marginUs });
    ownZoom = timeline.zoom;
  }

  watch(
    [() => workbench.isBusy, () => timeline.jobRange?.fromUs, () => timeline.jobRange?.toUs],
    zoomToJobs,
    { immediate: true },
  );
  onScopeDispose(() => {
    if (timeline.zoom === ownZoom) timeline.zoom = null;
  });
}
