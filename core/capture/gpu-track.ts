import type { EventOf } from '../formats/events';
import { gpuUnitOf, type GpuUnit } from '../formats/gpu-units';
import { TimeSeries } from '../base/series/time-series';
import { FrameList } from './frame-list';
import { Lane, type Slice } from './lane';
import { WaitList } from './wait-list';

type JobLane = Lane<GpuUnit>;

/** A slice of a GPU's lane, under the names that a job's event has. */
export function asJob({ title }: GpuUnit, { id, ...slice }: Slice) {
  return { ...slice, unit: title, job: id };
}

/** Each PP's part of a job that lima ran on all of them, as a job of "pp0", "pp1"... */
export function coreJobsOf(job: EventOf<'gpu.job'>): EventOf<'gpu.job'>[] {
  const { coreRunsUs = [], ...shared } = job;
  const startUs = job.timeUs - job.runUs;
  return coreRunsUs.flatMap((runUs, core) => {
    if (runUs === null) return [];
    // The wait belongs to the whole job, so a core's part has none.
    return [{ ...shared, unit: `pp${core}`, timeUs: startUs + runUs, runUs, waitUs: null }];
  });
}

/** "gp" sorts before "pp" and "pp0", which is the order of a frame. */
function inOrder(lanes: Iterable<JobLane>): JobLane[] {
  return [...lanes].sort((a, b) => a.label.title.localeCompare(b.label.title));
}

function addToLane(lanes: Map<string, JobLane>, job: EventOf<'gpu.job'>): void {
  const unit = gpuUnitOf(job);
  let lane = lanes.get(unit.id);
  if (!lane) lanes.set(unit.id, (lane = new Lane(unit)));
  lane.add(job, job.job);
}

export class GpuTrack {
  readonly frames = new FrameList();
  readonly series = {
    clockMhz: new TimeSeries(),
    frameUs: this.frames.durations,
    /** The frames that missed a vsync. */
    lateFrameUs: new TimeSeries(),
  };
  readonly memoryBytes = { mali: new TimeSeries(), ump: new TimeSeries() };
  readonly waits = new WaitList();
  /** The tasks that queued a job or asked for a flip. */
  readonly tasks = new Set<string>();
  private readonly lanesByUnit = new Map<string, JobLane>();
  private readonly coreLanes = new Map<string, JobLane>();

  /** Every job is in exactly one of these. */
  get lanes(): JobLane[] {
    return inOrder(this.lanesByUnit.values());
  }

  /** With a lane for each PP below lima's "pp", which shows the same jobs again. */
  get lanesWithCores(): JobLane[] {
    return inOrder(new Map([...this.coreLanes, ...this.lanesByUnit]).values());
  }

  lane(unit: string, runFrom?: 'board'): JobLane | undefined {
    return this.lanesByUnit.get(gpuUnitOf({ unit, runFrom }).id);
  }

  addJob(job: EventOf<'gpu.job'>): void {
    addToLane(this.lanesByUnit, job);
    if (job.task) this.tasks.add(job.task);
    if (job.coreRunsUs) for (const part of coreJobsOf(job)) addToLane(this.coreLanes, part);
  }

  addFrame(frame: EventOf<'gpu.frame'>): void {
    const { timeUs, frameUs, missedVsyncs } = frame;
    if (frame.askedBy) this.tasks.add(frame.askedBy);
    if (frameUs === null) return;
    this.frames.add(frame, frameUs);
    if (missedVsyncs) this.series.lateFrameUs.push(timeUs, frameUs);
  }
}
