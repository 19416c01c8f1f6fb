import { sum } from '../../base/sum';
import { US_PER_SECOND, USUAL_REFRESH_HZ } from '../../base/units';
import type { Frame } from '../../capture/frame-list';
import { STAGE_IDS, STAGES, type Stage } from '../../formats/gpu-units';
import type { FrameSplit } from './frame-parts';

/** Assumed where no frame gives the display's rate. */
export const DEFAULT_BUDGET_US = US_PER_SECOND / USUAL_REFRESH_HZ;
/** Waiting for vsync can idle a stage that is too slow for half of the time, but for no more. */
export const MIN_BOUND_SHARE = 0.45;
/** Stages that take turns are the limit together once they leave this little of the frame idle. */
const MIN_JOINT_SHARE = 0.65;
/** Without vsync, frame times scatter a little around the budget. */
const LATE_FACTOR = 1.1;
/** Work that fills this much of the budget leaves too little for the driver and the flip. */
const FULL_BUDGET_SHARE = 0.9;

/** What made a frame late. */
export type FrameLimit = `${Stage}-bound` | 'queued' | 'waiting';

/** The stage that a limit blames, if it blames one. */
export function boundStageOf(limit: string): Stage | undefined {
  return STAGE_IDS.find((stage) => limit === `${stage}-bound`);
}

export function culpritOf(limit: FrameLimit): string {
  const stage = boundStageOf(limit);
  if (stage) return STAGES[stage].phrase;
  return limit === 'queued' ? "other programs' jobs" : 'something other than the GPU';
}

type Timing = Pick<Frame, 'frameUs' | 'missedVsyncs'>;

/** The time from one vsync to the next. */
export function budgetUsOf({ frameUs, missedVsyncs }: Timing): number {
  return missedVsyncs === null ? DEFAULT_BUDGET_US : frameUs / (missedVsyncs + 1);
}

export function isLate({ frameUs, missedVsyncs }: Timing): boolean {
  return missedVsyncs === null ? frameUs > LATE_FACTOR * DEFAULT_BUDGET_US : missedVsyncs > 0;
}

/** Null for a frame that was on time. */
export function limitOf(frame: Timing, { partsUs, behindOthersUs }: FrameSplit): FrameLimit | null {
  if (!isLate(frame)) return null;
  const budgetUs = budgetUsOf(frame);
  const gpuUs = sum(STAGE_IDS, (stage) => partsUs[stage]);
  if (gpuUs >= FULL_BUDGET_SHARE * budgetUs && gpuUs >= behindOthersUs) {
    const busiest = STAGE_IDS.reduce((a, b) => (partsUs[a] > partsUs[b] ? a : b));
    if (partsUs[busiest] >= MIN_BOUND_SHARE * frame.frameUs) return `${busiest}-bound`;
    if (gpuUs >= MIN_JOINT_SHARE * frame.frameUs) return 'gpu-bound';
  }
  // A frame that has missed one vsync waits for the next, which is an effect and not a cause.
  const elsewhereUs = partsUs.program + Math.max(0, partsUs.flip - budgetUs);
  return behindOthersUs > elsewhereUs ? 'queued' : 'waiting';
}
