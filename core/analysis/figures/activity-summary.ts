import type { Statistics } from '../../base/series/distribution';
import { RunningStatistics } from '../../base/series/running-statistics';
import { US_PER_SECOND } from '../../base/units';
import { MaliLogWatch, type MaliLogCaveat } from '../../capture/mali-log-caveat';
import { SilentSources, type Silence } from '../../capture/silent-sources';
import type { BenchEvent, EventOf } from '../../formats/events';
import type { GpuMemoryPool } from '../../formats/events/graphics';
import { gpuUnitOf } from '../../formats/gpu-units';
import { CmaTraffic, type CmaRequestFigures } from './cma-traffic';

export interface FrameFigures {
  /** Page flips, or frames that a program showed in another way. */
  count: number;
  /** The times between them. Null for a single frame. */
  frameUs: Statistics | null;
  fps: number | null;
  missedVsyncs: number | null;
}

export interface MemoryFigures {
  firstBytes: number;
  peakBytes: number;
  lastBytes: number;
}

/** Null stands for what the input does not tell of. */
export interface Activity {
  /**
   * By unit. ARM's driver has "gp", "pp0"... lima has "gp" and "pp", and where its interrupts were
   * traced, "pp0"... give each core's part of those same "pp" jobs.
   */
  gpuJobs: Record<string, { count: number; meanRunUs: number }>;
  frames: FrameFigures | null;
  fenceWaitUs: Statistics | null;
  vsyncWaitUs: Statistics | null;
  cmaRequests: CmaRequestFigures | null;
  silentSources: Silence[];
  /** Of ARM's Mali driver and of UMP. It is missing where neither was read. */
  gpuMemory?: Partial<Record<GpuMemoryPool, MemoryFigures>>;
  /** Why a count of 0 GPU timeouts or Mali faults may be wrong. It is missing if it cannot be. */
  maliLogCaveat?: MaliLogCaveat;
}

/** What the GPU, the display and CMA did in a stream of events, in bounded memory. */
export class ActivitySummary {
  private readonly jobs = new Map<string, { count: number; runUs: number }>();
  private readonly frameTimes = new RunningStatistics();
  private readonly waits = { fence: new RunningStatistics(), vsync: new RunningStatistics() };
  private readonly cma = new CmaTraffic();
  private readonly silentSources = new SilentSources();
  private readonly maliLog = new MaliLogWatch();
  private gpuMemory: Activity['gpuMemory'];
  private frameCount = 0;
  private missedVsyncs: number | null = null;

  add(event: BenchEvent): void {
    this.silentSources.add(event);
    this.maliLog.add(event);
    if (event.type === 'log.line') return;
    if (event.type === 'gpu.job') this.addJob(event);
    else if (event.type === 'gpu.frame') this.addFrame(event);
    else if (event.type === 'gpu.wait') this.waits[event.on].add(event.durationUs);
    else if (event.type === 'gpu.memory') this.addMemory(event);
    else this.cma.add(event);
  }

  result(): Activity {
    const units = [...this.jobs].sort(([a], [b]) => (a < b ? -1 : 1));
    const { gpuMemory } = this;
    const maliLogCaveat = this.maliLog.caveat;
    return {
      gpuJobs: Object.fromEntries(
        units.map(([unit, { count, runUs }]) => [unit, { count, meanRunUs: runUs / count }]),
      ),
      frames: this.frameFigures(),
      fenceWaitUs: this.waits.fence.statistics(),
      vsyncWaitUs: this.waits.vsync.statistics(),
      cmaRequests: this.cma.figures(),
      silentSources: this.silentSources.list(),
      ...(gpuMemory && { gpuMemory }),
      ...(maliLogCaveat && { maliLogCaveat }),
    };
  }

  private frameFigures(): FrameFigures | null {
    if (this.frameCount === 0) return null;
    const frameUs = this.frameTimes.statistics();
    const fps = frameUs?.mean ? US_PER_SECOND / frameUs.mean : null;
    return { count: this.frameCount, frameUs, fps, missedVsyncs: this.missedVsyncs };
  }

  private addJob(job: EventOf<'gpu.job'>): void {
    this.addRun(gpuUnitOf(job).title, job.runUs);
    job.coreRunsUs?.forEach((coreUs, core) => coreUs !== null && this.addRun(`pp${core}`, coreUs));
  }

  private addRun(unit: string, runUs: number): void {
    const total = this.jobs.get(unit);
    if (!total) return void this.jobs.set(unit, { count: 1, runUs });
    total.count++;
    total.runUs += runUs;
  }

  private addMemory({ pool, bytes }: EventOf<'gpu.memory'>): void {
    const { firstBytes = bytes, peakBytes = bytes } = this.gpuMemory?.[pool] ?? {};
    const figures = { firstBytes, peakBytes: Math.max(peakBytes, bytes), lastBytes: bytes };
    this.gpuMemory = { ...this.gpuMemory, [pool]: figures };
  }

  private addFrame({ frameUs, missedVsyncs }: EventOf<'gpu.frame'>): void {
    this.frameCount++;
    if (frameUs !== null) this.frameTimes.add(frameUs);
    if (missedVsyncs !== null) this.missedVsyncs = (this.missedVsyncs ?? 0) + missedVsyncs;
  }
}
