import { sum } from '../../base/sum';
import { TASK_STATES, type TaskState } from '../../capture/cpu-time';
import { STAGE_IDS, STAGES, type Stage } from '../../formats/gpu-units';
import { budgetUsOf, DEFAULT_BUDGET_US, type FrameSplit, type Timing } from './frame-parts';
import { largestStateOf } from './program-time';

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

export const STATE_NAMES: Record<TaskState, string> = {
  running: 'running',
  runnable: 'runnable',
  blocked: 'blocked',
  sleeping: 'sleeping',
  cma: 'allocating CMA',
};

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
  const elsewhereUs = partsUs.program + overdueUs(frame, partsUs.flip);
  return behindOthersUs > elsewhereUs ? 'queued' : 'waiting';
}

/** A frame that has missed one vsync waits for the next, which is an effect and not a cause. */
function overdueUs(frame: Timing, flipUs: number): number {
  return Math.max(0, flipUs - budgetUsOf(frame));
}

/**
 * The state in which the program spent most of a frame that the GPU waited for. Null if the
 * scheduler's events leave most of that time open, or if the display lost more than the program.
 */
export function stallOf(frame: Timing, { partsUs, program }: FrameSplit): TaskState | null {
  if (!program || overdueUs(frame, partsUs.flip) > partsUs.program) return null;
  const { statesUs } = program;
  const state = largestStateOf(statesUs);
  const unknownUs = partsUs.program - sum(TASK_STATES, (one) => statesUs[one]);
  return statesUs[state] > unknownUs ? state : null;
}
