import { US_PER_MS } from '#core/base/units';
import type { Timer } from '../../engine/scheduler';
import type { Denial } from '../mmu/swept-range';
import type { GpuHardware } from './hardware';
import type { Job, JobPart, JobStatus, Stage } from './job';

/** A job runs in slices of at most this much work, and meets a new clock or a lost page between them. */
const SLICE_US = 8 * US_PER_MS;

/** Less time than this is rounding. */
const NEGLIGIBLE_US = 1e-3;

/** One core's part of a job, from its start until the core is free again. */
export interface Run {
  readonly job: Job;
  readonly part: JobPart;
  readonly startUs: number;
  /** From 0 to 1. */
  progress: number;
  progressedUs: number;
  stalledUs: number;
  busWaitUs: number;
}

/** The driver's side of a core. */
export interface Interrupts {
  /** The core stays occupied until it is released. A fault comes with the access that failed. */
  stopped(core: Core, run: Run, status: JobStatus, denial?: Denial): void;
  /** The tiler is out of memory. Says how long it stands still, and whether it can then go on. */
  heapExhausted(run: Run): { stallUs: number; resumes: boolean };
}

/** The GP or one PP, with its MMU. */
export class Core {
  readonly unit: string;
  private current: Run | null = null;
  private pending: Timer | null = null;

  constructor(
    private readonly hardware: GpuHardware,
    readonly stage: Stage,
    readonly index: number,
    private readonly interrupts: Interrupts,
  ) {
    this.unit = stage === 'gp' ? 'gp' : `pp${index}`;
  }

  get isIdle(): boolean {
    return this.current === null;
  }

  start(job: Job, part: JobPart): void {
    const { nowUs: startUs, profile } = this.hardware.machine;
    const run = {
      job,
      part,
      startUs,
      progress: 0,
      progressedUs: startUs,
      stalledUs: 0,
      busWaitUs: 0,
    };
    this.current = run;
    this.countUsage(1);
    this.runSlice(run, profile.timing.gpuJobUs.value);
  }

  /** Makes the core idle, whatever it was doing. */
  release(): void {
    if (!this.current) return;
    this.pending?.cancel();
    this.pending = null;
    this.current = null;
    this.countUsage(-1);
  }

  private countUsage(change: 1 | -1): void {
    const { usage } = this.hardware;
    usage[this.stage].change(change);
    usage.any.change(change);
  }

  private runSlice(run: Run, setupUs: number): void {
    const { machine, clock } = this.hardware;
    const { part, progress } = run;
    const sliceUs = Math.min(SLICE_US, this.watchdogLeftUs(run));
    const computeUs = part.cycles / clock.mhz + part.latencyUs;
    const aloneUs = Math.max(computeUs, part.bytes / machine.bus.capacityMBps);
    const reach = Math.min(progress + sliceUs / aloneUs, heapReach(run.job));
    const end = Math.min(reach, firstDenial(run, reach)?.progress ?? reach);
    const workUs = computeUs === Infinity ? sliceUs : computeUs * (end - progress);
    this.pending = machine.bus.transfer({
      master: 'gpu',
      bytes: part.bytes * (end - progress),
      minimumUs: setupUs + workUs,
      onDone: (busWaitUs) => {
        this.pending = null;
        run.busWaitUs += busWaitUs;
        this.endSlice(run, end, reach);
      },
    });
  }

  private endSlice(run: Run, end: number, reach: number): void {
    const { machine, settings } = this.hardware;
    // The tables may have changed meanwhile, either way.
    const denial = firstDenial(run, reach);
    if (denial && denial.progress <= end) return this.stop(run, 'fault', denial);
    if (end > run.progress) run.progressedUs = machine.nowUs;
    run.progress = end;

    if (end === 1) this.stop(run, 'done');
    else if (this.watchdogLeftUs(run) < NEGLIGIBLE_US) this.stop(run, 'timeout');
    else if (end === heapReach(run.job)) this.suspend(run);
    else if (machine.nowUs - run.progressedUs >= settings.hangCheckMs * US_PER_MS) {
      this.stop(run, 'hang');
    } else this.runSlice(run, 0);
  }

  private stop(run: Run, status: JobStatus, denial?: Denial): void {
    this.interrupts.stopped(this, run, status, denial);
  }

  private suspend(run: Run): void {
    const { stallUs, resumes } = this.interrupts.heapExhausted(run);
    this.pending = this.hardware.machine.scheduler.after(stallUs, () => {
      run.stalledUs += stallUs;
      if (resumes) this.runSlice(run, 0);
      else this.stop(run, 'out-of-memory');
    });
  }

  /** The watchdog stands still while the job is suspended. */
  private watchdogLeftUs({ startUs, stalledUs }: Run): number {
    const { machine, settings } = this.hardware;
    return settings.jobTimeoutMs * US_PER_MS - (machine.nowUs - startUs - stalledUs);
  }
}

/** How far the job can get with the heap that it has. */
function heapReach({ tiling }: Job): number {
  return tiling ? Math.min(1, tiling.heap.bytes / tiling.listBytes) : 1;
}

function firstDenial({ job, part, progress }: Run, reach: number): Denial | null {
  if (!job.tables) return null;
  let first: Denial | null = null;
  for (const range of part.ranges) {
    const denial = range.firstDenial(job.tables, progress, reach);
    if (denial && denial.progress < (first?.progress ?? Infinity)) first = denial;
  }
  return first;
}
