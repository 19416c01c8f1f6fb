import type { EventOf } from '../formats/events';
import { TimeSeries } from '../base/series/time-series';
import { FrameList } from './frame-list';
import { JobLane } from './job-lane';
import { WaitList } from './wait-list';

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
  return [...lanes].sort((a, b) => a.unit.localeCompare(b.unit));
}

function addToLane(lanes: Map<string, JobLane>, job: EventOf<'gpu.job'>): void {
  let lane = lanes.get(job.unit);
  if (!lane) lanes.set(job.unit, (lane = new JobLane(job.unit)));
  lane.add(job);
}

export class GpuTrack {
  readonly series = {
    clockMhz: new TimeSeries(),
    frameUs: new TimeSeries(),
    /** The frames that missed a vsync. */
    lateFrameUs: new TimeSeries(),
  };
  readonly memoryBytes = { mali: new TimeSeries(), ump: new TimeSeries() };
  readonly frames = new FrameList();
  readonly waits = new WaitList();
  readonly timeouts: EventOf<'gpu.timeout'>[] = [];
  /** All frames, including those whose time is not known. */
  frameCount = 0;
  /** Null until a frame says whether it missed any. */
  missedVsyncs: number | null = null;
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

  lane(unit: string): JobLane | undefined {
    return this.lanesByUnit.get(unit);
  }

  addJob(job: EventOf<'gpu.job'>): void {
    addToLane(this.lanesByUnit, job);
    if (job.coreRunsUs) for (const part of coreJobsOf(job)) addToLane(this.coreLanes, part);
  }

  addFrame(frame: EventOf<'gpu.frame'>): void {
    const { timeUs, frameUs, missedVsyncs } = frame;
    this.frameCount++;
    if (frameUs === null) return;
    this.frames.add(frame, frameUs);
    this.series.frameUs.push(timeUs, frameUs);
    if (missedVsyncs === null) return;
    this.missedVsyncs = (this.missedVsyncs ?? 0) + missedVsyncs;
    if (missedVsyncs > 0) this.series.lateFrameUs.push(timeUs, frameUs);
  }
}
