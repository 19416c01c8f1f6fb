import { Distribution, type Statistics } from '../base/series/distribution';
import { US_PER_SECOND } from '../base/units';
import type { EventOf, ReconciledEvent } from '../formats/events';
import type { GpuMemoryPool } from '../formats/events/graphics';
import { gpuUnitOf } from '../formats/gpu-units';
import { CmaAreas, isAreaEvent } from './cma-areas';
import { CmaTraffic, type CmaRequestFigures } from './cma-traffic';
import { Coverage, type CountName, type Silence } from './coverage';
import type { HolderFigures } from './holder-figures';
import type { MaliLogCaveat } from './mali-log-caveat';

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
export interface Activity extends Partial<HolderFigures> {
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

/**
 * What a stream of events comes to, in bounded memory: the figures that `analyze`, `compare` and
 * the window all show. It takes each event before the diagnosis and the model do, so that they can
 * ask its `areas` what is held and its `coverage` what was read.
 */
export class Figures {
  readonly coverage = new Coverage();
  readonly areas = new CmaAreas();
  /** By the unit's title. Each PP's part of a job that lima ran on all of them counts for that PP too. */
  readonly jobs = new Map<string, { runUs: Distribution; waitUs: Distribution }>();
  readonly frameTimes = new Distribution();
  private readonly coreTitles: string[] = [];
  private readonly cma = new CmaTraffic();
  private readonly waits = { fence: new Distribution(), vsync: new Distribution() };
  private readonly faults = { mali: 0, sysmmu: 0 };
  private gpuMemory: Activity['gpuMemory'];
  private missedVsyncs: number | null = null;

  add(event: ReconciledEvent): void {
    this.coverage.add(event);
    switch (event.type) {
      case 'log.line':
        return;
      case 'gpu.job':
        return this.addJob(event);
      case 'gpu.frame':
        return this.addFrame(event);
      case 'gpu.wait':
        return this.waits[event.on].add(event.durationUs);
      case 'gpu.memory':
        return this.addMemory(event);
      case 'mmu.fault':
        return void this.faults[event.mmu]++;
      case 'buffer.create':
        return event.areaId === undefined ? undefined : this.areas.of(event).nameBuffer(event);
      case 'gap':
        return this.areas.noteGap(event.timeUs);
      case 'cma.holders':
        return this.areas.addScan(event);
      case 'boot.begin':
        return this.areas.beginBoot();
    }
    if (!isAreaEvent(event)) return;
    this.cma.add(event, this.areas.add(event));
  }

  /** Null where there was no source for it. */
  count(name: CountName): number | null {
    const { coverage } = this;
    const seen = {
      cmaFailures: this.cma.failed,
      maliFaults: this.faults.mali,
      sysmmuFaults: this.faults.sysmmu,
      gpuTimeouts: coverage.countOf('gpu.timeout'),
      panics: coverage.countOf('kernel.panic'),
      gpuJobs: coverage.countOf('gpu.job'),
    };
    return coverage.known(name, seen[name]);
  }

  activity(): Activity {
    const units = [...this.jobs].sort(([a], [b]) => (a < b ? -1 : 1));
    const { gpuMemory } = this;
    const maliLogCaveat = this.coverage.maliLog.caveat;
    return {
      gpuJobs: Object.fromEntries(
        units.map(([unit, { runUs }]) => [unit, { count: runUs.count, meanRunUs: runUs.mean }]),
      ),
      frames: this.frameFigures(),
      fenceWaitUs: this.waits.fence.statistics(),
      vsyncWaitUs: this.waits.vsync.statistics(),
      cmaRequests: this.cma.figures(),
      ...this.areas.holderFigures(),
      silentSources: this.coverage.silentSources(),
      ...(gpuMemory && { gpuMemory }),
      ...(maliLogCaveat && { maliLogCaveat }),
    };
  }

  private frameFigures(): FrameFigures | null {
    const count = this.coverage.countOf('gpu.frame');
    if (count === 0) return null;
    const frameUs = this.frameTimes.statistics();
    const fps = frameUs?.mean ? US_PER_SECOND / frameUs.mean : null;
    return { count, frameUs, fps, missedVsyncs: this.missedVsyncs };
  }

  private addJob(job: EventOf<'gpu.job'>): void {
    const { runUs, waitUs } = this.jobsOn(gpuUnitOf(job).title);
    runUs.add(job.runUs);
    if (job.waitUs !== null) waitUs.add(job.waitUs);
    job.coreRunsUs?.forEach((us, core) => {
      if (us !== null) this.jobsOn((this.coreTitles[core] ??= `pp${core}`)).runUs.add(us);
    });
  }

  private jobsOn(unit: string) {
    let times = this.jobs.get(unit);
    if (!times)
      this.jobs.set(unit, (times = { runUs: new Distribution(), waitUs: new Distribution() }));
    return times;
  }

  private addMemory({ pool, bytes }: EventOf<'gpu.memory'>): void {
    const { firstBytes = bytes, peakBytes = bytes } = this.gpuMemory?.[pool] ?? {};
    const figures = { firstBytes, peakBytes: Math.max(peakBytes, bytes), lastBytes: bytes };
    this.gpuMemory = { ...this.gpuMemory, [pool]: figures };
  }

  private addFrame({ frameUs, missedVsyncs }: EventOf<'gpu.frame'>): void {
    if (frameUs !== null) this.frameTimes.add(frameUs);
    if (missedVsyncs !== null) this.missedVsyncs = (this.missedVsyncs ?? 0) + missedVsyncs;
  }
}
