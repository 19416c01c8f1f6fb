import type { EventOf } from '#core/formats/events/index';
import { GPU_PRIORITIES } from '#core/formats/workload/gpu-steps';
import type { Machine } from '../../engine/machine';
import { Core, type Interrupts, type Run } from '../hardware/core';
import type { GpuHardware } from '../hardware/hardware';
import type { Job, JobStatus, Stage } from '../hardware/job';
import type { Denial } from '../mmu/swept-range';

/** First come, first served within each priority. A lower one waits for as long as it takes. */
export class PriorityQueue<Item> {
  private readonly levels = GPU_PRIORITIES.map((): Item[] => []);

  push(item: Item, priority: number): void {
    this.levels[priority]!.push(item);
  }

  take(): Item | undefined {
    for (const level of this.levels) if (level.length > 0) return level.shift();
    return undefined;
  }
}

/** A driver's queue for the GP or for the PPs, and its handling of their interrupts. */
export abstract class Pipe implements Interrupts {
  readonly cores: readonly Core[];
  protected readonly machine: Machine;

  constructor(
    protected readonly hardware: GpuHardware,
    protected readonly stage: Stage,
  ) {
    this.machine = hardware.machine;
    const length = stage === 'gp' ? 1 : hardware.settings.ppCount;
    this.cores = Array.from({ length }, (_, index) => new Core(hardware, stage, index, this));
    hardware.power.onPoweredUp.listen(() => this.dispatch());
  }

  submit(job: Job): void {
    const { power } = this.hardware;
    this.enqueue(job);
    power.jobQueued();
    if (power.isOn) this.dispatch();
  }

  abstract stopped(core: Core, run: Run, status: JobStatus, denial?: Denial): void;
  abstract heapExhausted(run: Run): { stallUs: number; resumes: boolean };
  protected abstract enqueue(job: Job): void;
  /** Starts whatever the idle cores can take. */
  protected abstract dispatch(): void;

  protected finish(job: Job, status: JobStatus): void {
    job.onEnd(status);
    this.hardware.power.jobEnded();
  }

  protected afterReset(action: () => void): void {
    this.machine.scheduler.after(this.machine.profile.timing.gpuResetUs.value, action);
  }

  /** The new memory is zeroed while the GP waits. */
  protected growHeap({ job }: Run, handlingUs: number) {
    const addedBytes = job.tiling?.heap.grow() ?? 0;
    const zeroingUs = addedBytes / this.machine.profile.timing.zeroMBps.value;
    return { stallUs: handlingUs + zeroingUs, resumes: addedBytes > 0 };
  }

  protected jobEvent(unit: string, run: Run, status: JobStatus): EventOf<'gpu.job'> {
    const { job, startUs, busWaitUs } = run;
    const timeUs = this.machine.nowUs;
    return {
      type: 'gpu.job',
      timeUs,
      unit,
      runUs: timeUs - startUs,
      waitUs: startUs - job.queuedUs,
      job: job.id,
      frame: job.frame,
      step: job.step,
      task: job.client,
      status,
      busWaitUs,
    };
  }

  protected reportFault(job: Job, denial: Denial, unit: string, device: string | null) {
    const { address, access } = denial;
    const fault = {
      type: 'mmu.fault',
      timeUs: this.machine.nowUs,
      mmu: 'mali',
      space: job.client,
      address,
      access,
      unit,
      device,
      pageTableBase: job.tables!.directoryAddress,
      walk: job.tables!.walk(address),
      job: job.id,
    } as const;
    this.machine.emit(fault);
    return fault;
  }

  protected reportTimeout({ client: task }: Job, unit: string = this.stage): void {
    this.machine.emit({ type: 'gpu.timeout', timeUs: this.machine.nowUs, unit, task });
  }
}
