import { isOwnJob } from '../../../analysis/frames/frame-parts';
import type { EventOf } from '../../../formats/events';
import { startUsOf } from '../../../formats/events/traits';
import { gpuUnitOf } from '../../../formats/gpu-units';
import type { Slice, Tracks } from './tracks';

/** More jobs than are ever under way for the frames in flight. */
const REMEMBERED_JOBS = 64;

type Job = EventOf<'gpu.job'>;

interface WrittenJob {
  job: Job;
  slice: Slice;
}

/** Where jobs do not name their frame, the GP's is the last that the program queued before. */
function feeds(gp: Job, pp: Job): boolean {
  if (gp.task !== pp.task) return false;
  if (gp.frame !== undefined && pp.frame !== undefined) return gp.frame === pp.frame;
  return startUsOf(gp) <= startUsOf(pp);
}

/** Where jobs do not name their frame, a flip shows those that ended since the last flip. */
function isShownBy(frame: EventOf<'gpu.frame'>, pp: Job): boolean {
  const areNumbered = frame.task !== undefined && pp.frame !== undefined;
  return isOwnJob(frame, pp) && (!areNumbered || pp.frame === frame.frame);
}

/** Links each frame's GP job to its PP jobs, and those to the flip that showed them. */
export class FrameFlows {
  private readonly gpJobs: WrittenJob[] = [];
  private unshownPpJobs: WrittenJob[] = [];

  constructor(private readonly tracks: Tracks) {}

  addJob(job: Job, slice: Slice): void {
    const isGp = gpuUnitOf(job).stage === 'gp';
    const gp = isGp ? undefined : this.gpJobs.findLast((one) => feeds(one.job, job));
    if (gp) this.tracks.flow(gp.slice, slice);
    const jobs = isGp ? this.gpJobs : this.unshownPpJobs;
    if (jobs.push({ job, slice }) > REMEMBERED_JOBS) jobs.shift();
  }

  addFrame(frame: EventOf<'gpu.frame'>, flip: Slice | null): void {
    for (const pp of this.unshownPpJobs) {
      if (flip && isShownBy(frame, pp.job)) this.tracks.flow(pp.slice, flip);
    }
    this.unshownPpJobs = this.unshownPpJobs.filter(({ job }) => !isShownBy(frame, job));
  }
}
