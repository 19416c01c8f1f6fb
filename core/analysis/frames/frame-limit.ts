import { US_PER_SECOND, USUAL_REFRESH_HZ } from '../../base/units';
import type { Frame } from '../../capture/frame-list';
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
export type FrameLimit = 'gp-bound' | 'pp-bound' | 'queued' | 'waiting';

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
  const gpuUs = partsUs.gp + partsUs.pp;
  const fillsBudget = gpuUs >= FULL_BUDGET_SHARE * budgetUs;
  const fillsFrame =
    Math.max(partsUs.gp, partsUs.pp) >= MIN_BOUND_SHARE * frame.frameUs ||
    gpuUs >= MIN_JOINT_SHARE * frame.frameUs;
  if (fillsBudget && fillsFrame && gpuUs >= behindOthersUs) {
    return partsUs.gp > partsUs.pp ? 'gp-bound' : 'pp-bound';
  }
  // A frame that has missed one vsync waits for the next, which is an effect and not a cause.
  const elsewhereUs = partsUs.program + Math.max(0, partsUs.flip - budgetUs);
  return behindOthersUs > elsewhereUs ? 'queued' : 'waiting';
}
