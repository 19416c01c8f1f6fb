import type { Frame } from '../../capture/frame-list';
import type { Slice } from '../../capture/lane';
import { STAGE_IDS, type Stage } from '../../formats/gpu-units';

export const FRAME_PARTS = ['program', 'queue', ...STAGE_IDS, 'flip'] as const;
export type FramePart = (typeof FRAME_PARTS)[number];

export type TimedJob = Pick<Slice, 'startUs' | 'runUs' | 'waitUs' | 'task'> & { stage: Stage };

export interface FrameSplit {
  /** The parts add up to the frame's time. */
  partsUs: Record<FramePart, number>;
  /** The part of the time in the queue during which the GPU ran another program's job. */
  behindOthersUs: number;
  /** The frame's time from its start to its end, with what each stretch of it went to. */
  stretches: { part: FramePart; durationUs: number }[];
}

type Activity = Stage | 'queue' | 'others';

/** An activity begins (+1) or ends (-1). */
interface Edge {
  timeUs: number;
  activity: Activity;
  change: 1 | -1;
}

export function noParts(): Record<FramePart, number> {
  return { program: 0, queue: 0, gp: 0, pp: 0, gpu: 0, flip: 0 };
}

/** A page flip names no program, so every job counts as its own. */
export function isOwnJob(frame: Pick<Frame, 'task'>, job: Pick<Slice, 'task'>): boolean {
  return frame.task === undefined || job.task === undefined || job.task === frame.task;
}

function edgesOf(frame: Frame, jobs: TimedJob[]): Edge[] {
  const edges: Edge[] = [];
  const add = (activity: Activity, startUs: number, endUs: number) => {
    const fromUs = Math.max(startUs, frame.timeUs - frame.frameUs);
    const toUs = Math.min(endUs, frame.timeUs);
    if (toUs <= fromUs) return;
    edges.push({ timeUs: fromUs, activity, change: 1 }, { timeUs: toUs, activity, change: -1 });
  };
  for (const job of jobs) {
    const isOwn = isOwnJob(frame, job);
    add(isOwn ? job.stage : 'others', job.startUs, job.startUs + job.runUs);
    if (isOwn) add('queue', job.startUs - (job.waitUs ?? 0), job.startUs);
  }
  return edges.sort((a, b) => a.timeUs - b.timeUs);
}

/** The frame's time in slices, each with the activities that went on throughout it. */
function slicesOf(frame: Frame, jobs: TimedJob[]) {
  const slices: { durationUs: number; going: Record<Activity, number> }[] = [];
  const going = { ...noParts(), others: 0 };
  let nowUs = frame.timeUs - frame.frameUs;
  const advance = (toUs: number) => {
    if (toUs > nowUs) slices.push({ durationUs: toUs - nowUs, going: { ...going } });
    nowUs = toUs;
  };
  for (const { timeUs, activity, change } of edgesOf(frame, jobs)) {
    advance(timeUs);
    going[activity] += change;
  }
  advance(frame.timeUs);
  return slices;
}

/** A program that is a frame ahead has done the work already, and has only to wait. */
function wasDrawnAhead(frame: Frame, jobs: TimedJob[]): boolean {
  const previousStartUs = frame.timeUs - 2 * frame.frameUs;
  const isRecent = (job: TimedJob) =>
    job.startUs < frame.timeUs && job.startUs + job.runUs > previousStartUs;
  return frame.missedVsyncs === 0 && jobs.some((job) => isOwnJob(frame, job) && isRecent(job));
}

/**
 * Says where the time between a frame and the one before it went. Each moment goes to a stage
 * if one ran a job of the program, else to the queue if such a job waited, else to the
 * program; what follows the last job is the wait for the flip. A moment in which two stages ran
 * goes to the one that ran for longer, since that one sets the pace.
 */
export function splitFrame(frame: Frame, jobs: TimedJob[]): FrameSplit {
  const slices = slicesOf(frame, jobs);
  const busyUs = (stage: Stage) =>
    slices.reduce((sum, { durationUs, going }) => sum + (going[stage] ? durationUs : 0), 0);
  const claims = STAGE_IDS.toSorted((a, b) => busyUs(a) - busyUs(b)).reverse();
  const lastBusy = slices.findLastIndex(
    ({ going }) => going.queue || claims.some((stage) => going[stage]),
  );
  const waitsForFlip = lastBusy >= 0 || wasDrawnAhead(frame, jobs);

  const partsUs = noParts();
  const stretches: FrameSplit['stretches'] = [];
  let behindOthersUs = 0;
  for (const [index, { durationUs, going }] of slices.entries()) {
    const idlePart = waitsForFlip && index > lastBusy ? 'flip' : 'program';
    const part = claims.find((stage) => going[stage]) ?? (going.queue ? 'queue' : idlePart);
    partsUs[part] += durationUs;
    if (part === 'queue' && going.others) behindOthersUs += durationUs;
    const last = stretches.at(-1);
    if (last?.part === part) last.durationUs += durationUs;
    else stretches.push({ part, durationUs });
  }
  return { partsUs, behindOthersUs, stretches };
}
