import { addTo, TASK_STATES, type CpuRecord, type TaskState } from '../../../capture/cpu-time';
import type { Frame } from '../../../capture/frame-list';
import type { EventOf } from '../../../formats/events';
import { gpuUnitOf } from '../../../formats/gpu-units';
import { limitOf, stallOf, type FrameLimit } from '../../frames/frame-limit';
import { budgetUsOf, FRAME_PARTS, isOwnJob, noParts, splitFrame } from '../../frames/frame-parts';
import { noStates, type ProgramTime } from '../../frames/program-time';
import { Load } from './load';

/** Fewer late frames than this are start-up, or a hiccup. */
const MIN_LATE_FRAMES = 5;
/** A late frame is a hiccup unless another came within this many frames before it. */
const MAX_FRAMES_BETWEEN = 10;
/** A build starts tasks without end. Beyond this many, those that took the least are forgotten. */
const MAX_TASKS = 1024;

function addTasks(sums: Map<string, number>, more: Map<string, number>): void {
  for (const [task, us] of more) addTo(sums, task, us);
  if (sums.size <= MAX_TASKS) return;
  const least = [...sums].sort(([, a], [, b]) => b - a).slice(MAX_TASKS / 2);
  for (const [task] of least) sums.delete(task);
}

/** The sums of the frames that were late for one reason. */
export class LateFrames implements ProgramTime {
  count = 0;
  frameUs = 0;
  budgetUs = 0;
  readonly partsUs = noParts();
  readonly statesUs = noStates();
  readonly threadsUs = new Map<string, number>();
  readonly rivalsUs = new Map<string, number>();
  readonly load = new Load();
  /** The late frames that closely followed another late frame. */
  inRuns = 0;
  worst: Frame | null = null;

  /** @param stall For frames that the GPU waited for: the program's state for most of each. */
  constructor(
    readonly limit: FrameLimit,
    readonly stall: TaskState | null,
  ) {}

  /** The time by which the frames overran. The worst counts as one of the rest: it may be a start-up. */
  get lostUs(): number {
    const { count, frameUs, budgetUs, worst } = this;
    if (count < 2) return 0;
    return (count * (frameUs - worst!.frameUs)) / (count - 1) - budgetUs;
  }

  addProgramTime({ statesUs, threadsUs, rivalsUs }: ProgramTime): void {
    for (const state of TASK_STATES) this.statesUs[state] += statesUs[state];
    addTasks(this.threadsUs, threadsUs);
    addTasks(this.rivalsUs, rivalsUs);
  }

  merge(other: LateFrames): this {
    this.count += other.count;
    this.frameUs += other.frameUs;
    this.budgetUs += other.budgetUs;
    this.inRuns += other.inRuns;
    for (const part of FRAME_PARTS) this.partsUs[part] += other.partsUs[part];
    this.load.merge(other.load);
    this.addProgramTime(other);
    if ((other.worst?.frameUs ?? 0) > (this.worst?.frameUs ?? 0)) this.worst = other.worst;
    return this;
  }
}

/** The frames of one program, or of the display, sorted by what made them late. */
export class FrameStats {
  count = 0;
  frameUs = 0;
  private readonly late = new Map<FrameLimit | TaskState, LateFrames>();
  private sinceLate = Infinity;

  constructor(readonly task: string | undefined) {}

  get lateCount(): number {
    return [...this.late.values()].reduce((sum, { count }) => sum + count, 0);
  }

  addPunctual({ frameUs }: Frame): void {
    this.count++;
    this.frameUs += frameUs;
    this.sinceLate++;
  }

  /** @param jobs All that may have run or waited during it. */
  addLate(frame: Frame, jobs: EventOf<'gpu.job'>[], cpu: CpuRecord): void {
    const startUs = frame.timeUs - frame.frameUs;
    const own = jobs.filter(
      (job) => isOwnJob(frame, job) && job.timeUs > startUs && job.timeUs <= frame.timeUs,
    );
    // A frame that the GPU had no part in says nothing of the GPU.
    if (own.length === 0) return;
    const timed = jobs.map((job) => ({
      ...job,
      stage: gpuUnitOf(job).stage,
      startUs: job.timeUs - job.runUs,
    }));
    const split = splitFrame(frame, timed, cpu);
    const limit = limitOf(frame, split);
    if (!limit) return;

    const one = new LateFrames(limit, limit === 'waiting' ? stallOf(frame, split) : null);
    if (split.program) one.addProgramTime(split.program);
    Object.assign(one.partsUs, split.partsUs);
    one.count = 1;
    one.frameUs = frame.frameUs;
    one.budgetUs = budgetUsOf(frame);
    one.inRuns = Number(this.sinceLate <= MAX_FRAMES_BETWEEN);
    one.worst = frame;
    for (const job of own) one.load.addJob(job);
    const reason = one.stall ?? limit;
    this.late.set(reason, this.late.get(reason)?.merge(one) ?? one);
    this.count++;
    this.frameUs += frame.frameUs;
    this.sinceLate = 0;
  }

  /**
   * The reasons for late frames, the commonest first. Where the scheduler tells the program's
   * stalls apart, they go by the time lost instead, so that a long stall in every fourth frame
   * outweighs three frames that were a little late. Empty if there were only hiccups.
   */
  reasons(): LateFrames[] {
    const reasons = [...this.late.values()].sort((a, b) => b.count - a.count);
    if (reasons.some(({ stall }) => stall)) reasons.sort((a, b) => b.lostUs - a.lostUs);
    const inRuns = reasons.reduce((sum, one) => sum + one.inRuns, 0);
    // The first frame of a run follows none.
    return inRuns + 1 >= MIN_LATE_FRAMES ? reasons : [];
  }

  copy(): FrameStats {
    const copy = new FrameStats(this.task);
    copy.count = this.count;
    copy.frameUs = this.frameUs;
    copy.sinceLate = this.sinceLate;
    for (const [reason, frames] of this.late) {
      copy.late.set(reason, new LateFrames(frames.limit, frames.stall).merge(frames));
    }
    return copy;
  }
}
