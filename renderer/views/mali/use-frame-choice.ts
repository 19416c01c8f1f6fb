import { shallowReactive, watch } from 'vue';
import type { SideName } from '#core/presentation/api/state';
import type { FrameChoice } from '#core/presentation/queries/frames';
import type { PlotPlace } from '../../charts/TimePlot.vue';
import { useTimeline } from '../../stores/timeline';
import { query } from '../../stores/use-answer';
import { useWorkbench } from '../../stores/workbench';

/** Which frame each side explains: the one at the pinned cursor, or else the slowest. */
export function useFrameChoice() {
  const workbench = useWorkbench();
  const timeline = useTimeline();

  function atCursor(side: SideName): FrameChoice {
    const { pinnedUs } = timeline;
    if (pinnedUs === null) return { by: 'slowest' };
    return { by: 'time', timeUs: timeline.warpOf(side).toOwn(pinnedUs) };
  }
  const followCursor = () => ({ left: atCursor('left'), right: atCursor('right') });
  const choices = shallowReactive(followCursor());
  watch(
    [() => timeline.pinnedUs, () => workbench.sides.left?.id, () => workbench.sides.right?.id],
    () => Object.assign(choices, followCursor()),
    { flush: 'sync' },
  );

  /** Moves the cursor into the frame, so that every chart shows where it is. */
  async function choose(side: SideName, choice: FrameChoice): Promise<void> {
    const capture = workbench.sides[side]?.id;
    if (!capture) return;
    choices[side] = choice;
    await workbench.attempt(async () => {
      const frame = await query(capture, 'frameDetail', { choice });
      if (!frame || choices[side] !== choice) return;
      timeline.pin(side, frame.timeUs);
      // Two programs can show a frame at one moment, so the cursor alone does not tell which.
      choices[side] = { by: 'index', index: frame.index };
    });
  }

  function pickDot(side: SideName, { timeUs, value, pixel }: PlotPlace): Promise<void> {
    const scale = { timeUs: pixel.timeUs, frameUs: pixel.value };
    return choose(side, { by: 'dot', timeUs, frameUs: value, pixel: scale });
  }

  return { choices, choose, pickDot };
}
