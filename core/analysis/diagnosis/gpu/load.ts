import type { EventOf } from '../../../formats/events';
import { gpuUnitOf, type Stage } from '../../../formats/gpu-units';
import { DEFAULT_BUDGET_US } from '../../frames/frame-parts';

class UnitLoad {
  jobs = 0;
  runUs = 0;
  /** The jobs that each ran for longer than a frame. */
  longJobs = 0;
  longUs = 0;
  waitUs = 0;
  stalledUs = 0;
  busWaitUs = 0;
  knowsBus = false;

  constructor(readonly stage: Stage) {}

  addJob({ runUs, waitUs, stalledUs, busWaitUs }: EventOf<'gpu.job'>): void {
    this.jobs++;
    this.runUs += runUs;
    if (runUs > DEFAULT_BUDGET_US) {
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

/** The sums of some jobs, by unit. */
export class Load {
  /** The time over which they ran, where they are those of whole stretches. */
  durationUs = 0;
  longestJob: EventOf<'gpu.job'> | null = null;
  private readonly units = new Map<string, UnitLoad>();

  addJob(job: EventOf<'gpu.job'>): void {
    this.unit(job.unit).addJob(job);
    if (job.runUs > (this.longestJob?.runUs ?? 0)) this.longestJob = job;
  }

  merge(other: Load): this {
    this.durationUs += other.durationUs;
    if ((other.longestJob?.runUs ?? 0) > (this.longestJob?.runUs ?? 0)) {
      this.longestJob = other.longestJob;
    }
    for (const [name, load] of other.units) this.unit(name).merge(load);
    return this;
  }

  /** Units work side by side, so the busiest one sets the pace of its stage, or of the GPU. */
  busiest(stage: Stage = 'gpu'): UnitLoad {
    let busiest = new UnitLoad(stage);
    for (const load of this.units.values()) {
      if ((stage === 'gpu' || load.stage === stage) && load.runUs >= busiest.runUs) busiest = load;
    }
    return busiest;
  }

  private unit(name: string): UnitLoad {
    let load = this.units.get(name);
    if (!load) this.units.set(name, (load = new UnitLoad(gpuUnitOf({ unit: name }).stage)));
    return load;
  }
}
