import { sum } from '../../base/sum';
import { US_PER_SECOND, USUAL_REFRESH_HZ } from '../../base/units';
import type { CpuRecord, TaskState } from '../../capture/cpu-time';
import type { Frame } from '../../capture/frame-list';
import type { Slice } from '../../capture/lane';
import { STAGE_IDS, type Stage } from '../../formats/gpu-units';
import { FrameThreads, type ProgramTime } from './program-time';

/** Assumed where no frame gives the display's rate. */
export const DEFAULT_BUDGET_US = US_PER_SECOND / USUAL_REFRESH_HZ;

export const FRAME_PARTS = ['program', 'queue', ...STAGE_IDS, 'flip'] as const;
export type FramePart = (typeof FRAME_PARTS)[number];

export type TimedJob = Pick<Slice, 'startUs' | 'runUs' | 'waitUs' | 'task'> & { stage: Stage };

export type Timing = Pick<Frame, 'frameUs' | 'missedVsyncs'>;

interface Stretch {
  part: FramePart;
  durationUs: number;
  /** What the program did, where the scheduler's events tell. */
  state?: TaskState;
}

export interface FrameSplit {
  /** The parts add up to the frame's time. */
  partsUs: Record<FramePart, number>;
  /** The part of the time in the queue during which the GPU ran another program's job. */
  behindOthersUs: number;
  /** The frame's time from its start to its end, with what each stretch of it went to. */
  stretches: Stretch[];
  /** Null without the scheduler's events. */
  program: ProgramTime | null;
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

/** The time from one vsync to the next. */
export function budgetUsOf({ frameUs, missedVsyncs }: Timing): number {
  return missedVsyncs === null ? DEFAULT_BUDGET_US : frameUs / (missedVsyncs + 1);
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
  const slices: { fromUs: number; toUs: number; going: Record<Activity, number> }[] = [];
  const going = { ...noParts(), others: 0 };
  let nowUs = frame.timeUs - frame.frameUs;
  const advance = (toUs: number) => {
    if (toUs > nowUs) slices.push({ fromUs: nowUs, toUs, going: { ...going } });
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

/** The tasks that queued the frame's jobs. */
function submitters(frame: Frame, jobs: TimedJob[]) {
  const queuedUs = ({ startUs, waitUs }: TimedJob) => startUs - (waitUs ?? 0);
  const own = jobs
    .filter((job) => isOwnJob(frame, job) && queuedUs(job) < frame.timeUs)
    .sort((a, b) => queuedUs(a) - queuedUs(b));
  return {
    last: own.at(-1)?.task,
    firstAfter: (timeUs: number) => own.find((job) => queuedUs(job) > timeUs)?.task,
  };
}

/**
 * When the flip was asked for. Where the trace does not say, the program asked before it began the
 * wait that the flip found it in. Failing that too, the flip came at the first vsync after it.
 */
function askedUsOf(frame: Frame, waitingSinceUs: number | undefined): number {
  if (frame.askedAgoUs !== undefined) return frame.timeUs - frame.askedAgoUs;
  return waitingSinceUs ?? frame.timeUs - budgetUsOf(frame);
}

/** Joins neighbours that went to the same thing. */
function append(stretches: Stretch[], next: Stretch): void {
  const last = stretches.at(-1);
  if (last?.part === next.part && last.state === next.state) last.durationUs += next.durationUs;
  else if (next.durationUs > 0) stretches.push(next);
}

/**
 * Says where the time between a frame and the one before it went. Each moment goes to a stage
 * if one ran a job of the program, else to the queue if such a job waited, else to the
 * program; what follows both the last job and the request for the flip is the wait for the flip.
 * A moment in which two stages ran goes to the one that ran for longer, since that one sets the pace.
 * @param cpu Splits the program's part further. It must reach `CPU_MARGIN_US` beyond the frame.
 */
export function splitFrame(frame: Frame, jobs: TimedJob[], cpu?: CpuRecord): FrameSplit {
  const slices = slicesOf(frame, jobs);
  const busyUs = (stage: Stage) =>
    sum(slices, ({ fromUs, toUs, going }) => (going[stage] ? toUs - fromUs : 0));
  const claims = STAGE_IDS.toSorted((a, b) => busyUs(a) - busyUs(b)).reverse();
  const partOf = ({ going }: (typeof slices)[number]): FramePart | undefined =>
    claims.find((stage) => going[stage]) ?? (going.queue ? 'queue' : undefined);

  const threads = cpu?.runs.length ? new FrameThreads(cpu) : undefined;
  const submitter = threads && submitters(frame, jobs);
  const flipper = frame.askedBy ?? frame.task ?? submitter?.last;
  const askedUs = askedUsOf(
    frame,
    flipper ? threads?.waitingSinceUs(flipper, frame.timeUs) : undefined,
  );
  const lastBusyUs = slices.findLast(partOf)?.toUs;
  const waitsForFlip = lastBusyUs !== undefined || frame.askedBy || wasDrawnAhead(frame, jobs);
  const flipFromUs = waitsForFlip ? Math.max(askedUs, lastBusyUs ?? -Infinity) : Infinity;

  const stretches: Stretch[] = [];
  const addIdle = (fromUs: number, toUs: number) => {
    const untilUs = Math.max(fromUs, Math.min(toUs, flipFromUs));
    if (untilUs > fromUs) {
      const spans = threads?.explain([flipper, submitter?.firstAfter(fromUs)], fromUs, untilUs);
      for (const span of spans ?? [{ fromUs, toUs: untilUs, state: null }]) {
        const durationUs = span.toUs - span.fromUs;
        append(stretches, {
          part: 'program',
          durationUs,
          ...(span.state && { state: span.state }),
        });
      }
    }
    append(stretches, { part: 'flip', durationUs: toUs - untilUs });
  };
  let behindOthersUs = 0;
  for (const slice of slices) {
    const [part, durationUs] = [partOf(slice), slice.toUs - slice.fromUs];
    if (part) append(stretches, { part, durationUs });
    else addIdle(slice.fromUs, slice.toUs);
    if (part === 'queue' && slice.going.others) behindOthersUs += durationUs;
  }
  const partsUs = noParts();
  for (const { part, durationUs } of stretches) partsUs[part] += durationUs;
  return { partsUs, behindOthersUs, stretches, program: threads?.total() ?? null };
}
