import { formatHex } from '#core/base/units';
import { GPU_DEVICE } from '#core/formats/workload/gpu-rules';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Core, Run } from '../hardware/core';
import type { Job, JobStatus } from '../hardware/job';
import type { Denial } from '../mmu/swept-range';
import { limaTableMemory, type TableMemory } from '../mmu/table-memory';
import { hasReworkedLima } from '../settings';
import type { Driver } from './driver';
import { Pipe, PriorityQueue } from './pipe';

const PREFIX = `lima ${GPU_DEVICE}: `;
const TILER_OUT_OF_MEMORY_IRQ = 0x4;

/** One job at a time has all of the pipe's cores, and a failure on any of them resets them all. */
class LimaPipe extends Pipe {
  private readonly queue = new PriorityQueue<Job>();
  private busyCores = 0;
  /** How long each core ran its part of the current job, once it is done. */
  private coreRunsUs: (number | null)[] = [];
  private isRecovering = false;
  private readonly faultedMmus: string[] = [];
  private readonly namesUnits = hasReworkedLima(this.machine.profile);
  /** lima's current_vm: the last job's page tables outlive their client, until the next job. */
  private currentVm: TableMemory | null = null;

  stopped(core: Core, run: Run, status: JobStatus, denial?: Denial): void {
    if (denial) this.logFault(core, run.job, denial);
    if (this.isRecovering) return;
    if (status === 'done') {
      this.coreRunsUs[core.index] = this.machine.nowUs - run.startUs;
      core.release();
      if (--this.busyCores === 0) this.end(run, status);
      return;
    }
    if (status === 'timeout') {
      // lima's message names the pipe's first core, whichever core is stuck.
      const unit = this.namesUnits ? this.cores[0]!.unit : undefined;
      this.reportTimeout(run.job, unit);
      this.logError(`[drm:lima_sched_timedout_job] *ERROR* ${unit ?? 'lima'} job timeout`);
    }
    // The other cores run on until the reset, and may fault too.
    this.isRecovering = true;
    this.afterReset(() => this.recover(run, status));
  }

  heapExhausted(run: Run) {
    return this.growHeap(run, this.machine.profile.timing.gpuHeapKernelUs.value);
  }

  protected enqueue(job: Job): void {
    this.queue.push(job, job.priority);
  }

  protected dispatch(): void {
    const job = this.busyCores === 0 ? this.queue.take() : undefined;
    if (!job) return;
    this.hardware.l2Invalidations++;
    this.switchVm(job.tableMemory);
    this.busyCores = this.cores.length;
    this.coreRunsUs = this.cores.map(() => null);
    for (const core of this.cores) core.start(job, job.parts[core.index]!);
  }

  private switchVm(vm: TableMemory | null): void {
    vm?.get();
    this.currentVm?.put();
    this.currentVm = vm;
  }

  private recover(run: Run, status: JobStatus): void {
    const irq = status === 'out-of-memory' ? TILER_OUT_OF_MEMORY_IRQ : 0;
    for (const core of this.cores) {
      const subject = this.namesUnits ? core.unit : this.stage;
      const error = this.stage === 'gp' ? 'gp task error' : `${subject} task error ${core.index}`;
      this.logError(`${PREFIX}${error} int_state=${irq} status=${core.isIdle ? 0 : 1}`);
      core.release();
    }
    for (const mmu of this.faultedMmus.splice(0)) {
      this.machine.log.print(LOG_LEVEL.info, `${PREFIX}${this.namesUnits ? mmu : 'mmu'} resume`);
    }
    this.switchVm(null);
    this.busyCores = 0;
    this.isRecovering = false;
    this.end(run, status);
  }

  private end(run: Run, status: JobStatus): void {
    const event = this.jobEvent(this.stage, run, status);
    if (this.stage === 'pp' && status === 'done') event.coreRunsUs = this.coreRunsUs;
    this.machine.emit(event);
    this.finish(run.job, status);
    this.dispatch();
  }

  private logFault(core: Core, job: Job, denial: Denial): void {
    const mmu = this.stage === 'gp' ? 'gpmmu' : `ppmmu${core.index}`;
    this.faultedMmus.push(mmu);
    this.reportFault(job, denial, mmu, GPU_DEVICE);
    // lima prints this bus id and direction for every fault.
    const details = `at ${formatHex(denial.address)} from bus id 0 of type read`;
    const text = this.namesUnits
      ? `${mmu} page fault ${details}`
      : `mmu page fault ${details} on ${mmu}`;
    this.logError(PREFIX + text);
  }

  private logError(text: string): void {
    this.machine.log.print(LOG_LEVEL.error, text);
  }
}

export const lima: Driver = {
  bufferKind: 'lima',
  layout: { firstAddress: 0, guardPages: 0 },
  // Override the cache: cacheable and bufferable writes, cacheable and allocating reads.
  cacheFlags: 0x1d8,
  hasReadOnlyPages: false,
  reusesImports: true,
  scenesUseMesa: true,
  importsUmp: false,
  canKeepL2: false,
  jobsHoldBuffers: true,
  queuesPpEarly: true,
  createTableMemory: limaTableMemory,
  createPipe: (hardware, stage) => new LimaPipe(hardware, stage),
};
