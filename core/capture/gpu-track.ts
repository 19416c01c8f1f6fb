import type { EventOf } from '../formats/events';
import { TimeSeries } from '../base/series/time-series';
import { JobLane } from './job-lane';

export class GpuTrack {
  readonly series = {
    clockMhz: new TimeSeries(),
    frameUs: new TimeSeries(),
    /** The frames that missed a vsync. */
    lateFrameUs: new TimeSeries(),
  };
  readonly timeouts: EventOf<'gpu.timeout'>[] = [];
  /** Null until a frame says whether it missed any. */
  missedVsyncs: number | null = null;
  private readonly lanesByUnit = new Map<string, JobLane>();

  /** "gp" sorts before "pp0", which is the order of a frame. */
  get lanes(): JobLane[] {
    return [...this.lanesByUnit.values()].sort((a, b) => a.unit.localeCompare(b.unit));
  }

  lane(unit: string): JobLane | undefined {
    return this.lanesByUnit.get(unit);
  }

  addJob(job: EventOf<'gpu.job'>): void {
    let lane = this.lanesByUnit.get(job.unit);
    if (!lane) this.lanesByUnit.set(job.unit, (lane = new JobLane(job.unit)));
    lane.add(job);
  }

  addFrame({ timeUs, frameUs, missedVsyncs }: EventOf<'gpu.frame'>): void {
    this.series.frameUs.push(timeUs, frameUs);
    if (missedVsyncs === null) return;
    this.missedVsyncs = (this.missedVsyncs ?? 0) + missedVsyncs;
    if (missedVsyncs > 0) this.series.lateFrameUs.push(timeUs, frameUs);
  }
}
