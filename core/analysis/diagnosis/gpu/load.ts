import type { EventOf } from '../../../formats/events';
import { US_PER_SECOND } from '../../../base/units';

/** Assumed where no frame gives the display's rate. */
const DEFAULT_FRAME_US = US_PER_SECOND / 60;
/** Without vsync, frame times scatter a little around the budget. */
const LATE_FACTOR = 1.1;
/** A longer time between frames is a pause, and not a slow frame. */
const PAUSE_US = 2 * US_PER_SECOND;

export type Stage = 'gp' | 'pp';

export class UnitLoad {
  jobs = 0;
  runUs = 0;
  /** Those that alone outlast a frame. */
  longJobs = 0;
  longUs = 0;
  waitUs = 0;
  stalledUs = 0;
  busWaitUs = 0;
  knowsBus = false;

  addJob({ runUs, waitUs, stalledUs, busWaitUs }: EventOf<'gpu.job'>): void {
    this.jobs++;
    this.runUs += runUs;
    if (runUs > DEFAULT_FRAME_US) {
      this.longJobs++;
      this.longUs += runUs;
    }
    this.waitUs += waitUs ?? 0;
    this.stalledUs += stalledUs ?? 0;
    if (busWaitUs === undefined) return;
    this.busWaitUs += busWaitUs;
    this.knowsBus = true;
  }

  merge(other: UnitLoad): void {
    this.jobs += other.jobs;
    this.runUs += other.runUs;
    this.longJobs += other.longJobs;
    this.longUs += other.longUs;
    this.waitUs += other.waitUs;
    this.stalledUs += other.stalledUs;
    this.busWaitUs += other.busWaitUs;
    this.knowsBus ||= other.knowsBus;
  }
}

/** What the GPU did over some stretches of time. */
export class Load {
  durationUs = 0;
  frames = 0;
  lateFrames = 0;
  frameUs = 0;
  budgetUs = DEFAULT_FRAME_US;
  worstFrame: EventOf<'gpu.frame'> | null = null;
  longestJob: EventOf<'gpu.job'> | null = null;
  private readonly units = new Map<string, UnitLoad>();

  addJob(job: EventOf<'gpu.job'>): void {
    this.unit(job.unit).addJob(job);
    if (job.runUs > (this.longestJob?.runUs ?? 0)) this.longestJob = job;
  }

  addFrame(frame: EventOf<'gpu.frame'>): void {
    const { frameUs, missedVsyncs } = frame;
    if (frameUs > PAUSE_US) return;
    this.frames++;
    this.frameUs += frameUs;
    const isLate =
      missedVsyncs === null ? frameUs > LATE_FACTOR * DEFAULT_FRAME_US : missedVsyncs > 0;
    if (!isLate) return;
    this.lateFrames++;
    if (missedVsyncs) this.budgetUs = frameUs / (missedVsyncs + 1);
    if (frameUs > (this.worstFrame?.frameUs ?? 0)) this.worstFrame = frame;
  }

  merge(other: Load): this {
    this.durationUs += other.durationUs;
    this.frames += other.frames;
    this.lateFrames += other.lateFrames;
    this.frameUs += other.frameUs;
    this.budgetUs = other.budgetUs;
    if ((other.worstFrame?.frameUs ?? 0) > (this.worstFrame?.frameUs ?? 0)) {
      this.worstFrame = other.worstFrame;
    }
    if ((other.longestJob?.runUs ?? 0) > (this.longestJob?.runUs ?? 0)) {
      this.longestJob = other.longestJob;
    }
    for (const [name, load] of other.units) this.unit(name).merge(load);
    return this;
  }

  /** The PPs work side by side, so the busiest one sets their pace. */
  of(stage: Stage): UnitLoad {
    let busiest: UnitLoad | undefined;
    this.units.forEach((load, name) => {
      if (name.startsWith(stage) && load.runUs >= (busiest?.runUs ?? 0)) busiest = load;
    });
    return busiest ?? new UnitLoad();
  }

  get busierStage(): Stage {
    return this.of('gp').runUs > this.of('pp').runUs ? 'gp' : 'pp';
  }

  private unit(name: string): UnitLoad {
    let load = this.units.get(name);
    if (!load) this.units.set(name, (load = new UnitLoad()));
    return load;
  }
}
