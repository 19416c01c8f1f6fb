import type { Frame } from '../../../capture/frame-list';
import type { EventOf } from '../../../formats/events';
import { gpuUnitOf } from '../../../formats/gpu-units';
import { budgetUsOf, limitOf, type FrameLimit } from '../../frames/frame-limit';
import { FRAME_PARTS, isOwnJob, noParts, splitFrame } from '../../frames/frame-parts';
import { Load } from './load';

/** Fewer late frames than this are start-up, or a hiccup. */
const MIN_LATE_FRAMES = 5;
/** A late frame is a hiccup unless another came within this many frames before it. */
const MAX_FRAMES_BETWEEN = 10;

/** The sums of the frames that were late for one reason. */
export class LateFrames {
  count = 0;
  frameUs = 0;
  budgetUs = 0;
  readonly partsUs = noParts();
  readonly load = new Load();
  /** The late frames that closely followed another late frame. */
  inRuns = 0;
  worst: Frame | null = null;

  constructor(readonly limit: FrameLimit) {}

  merge(other: LateFrames): this {
    this.count += other.count;
    this.frameUs += other.frameUs;
    this.budgetUs += other.budgetUs;
    this.inRuns += other.inRuns;
    for (const part of FRAME_PARTS) this.partsUs[part] += other.partsUs[part];
    this.load.merge(other.load);
    if ((other.worst?.frameUs ?? 0) > (this.worst?.frameUs ?? 0)) this.worst = other.worst;
    return this;
  }
}

/** The frames of one program, or of the display, sorted by what made them late. */
export class FrameStats {
  count = 0;
  frameUs = 0;
  private readonly late = new Map<FrameLimit, LateFrames>();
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
  addLate(frame: Frame, jobs: EventOf<'gpu.job'>[]): void {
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
    const split = splitFrame(frame, timed);
    const limit = limitOf(frame, split);
    if (!limit) return;

    const one = new LateFrames(limit);
    Object.assign(one.partsUs, split.partsUs);
    one.count = 1;
    one.frameUs = frame.frameUs;
    one.budgetUs = budgetUsOf(frame);
    one.inRuns = Number(this.sinceLate <= MAX_FRAMES_BETWEEN);
    one.worst = frame;
    for (const job of own) one.load.addJob(job);
    this.late.set(limit, this.late.get(limit)?.merge(one) ?? one);
    this.count++;
    this.frameUs += frame.frameUs;
    this.sinceLate = 0;
  }

  /** The reasons for late frames, the commonest first. Empty if there were only hiccups. */
  reasons(): LateFrames[] {
    const reasons = [...this.late.values()].sort((a, b) => b.count - a.count);
    const inRuns = reasons.reduce((sum, one) => sum + one.inRuns, 0);
    // The first frame of a run follows none.
    return inRuns + 1 >= MIN_LATE_FRAMES ? reasons : [];
  }

  copy(): FrameStats {
    const copy = new FrameStats(this.task);
    copy.count = this.count;
    copy.frameUs = this.frameUs;
    copy.sinceLate = this.sinceLate;
    for (const [limit, frames] of this.late) {
      copy.late.set(limit, new LateFrames(limit).merge(frames));
    }
    return copy;
  }
}
