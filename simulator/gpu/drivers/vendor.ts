import { US_PER_SECOND } from '#core/base/units';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Machine } from '../../engine/machine';
import type { Core, Run } from '../hardware/core';
import type { Job, JobPart, JobStatus } from '../hardware/job';
import type { Denial } from '../mmu/swept-range';
import { vendorTableMemory } from '../mmu/table-memory';
import type { Driver } from './driver';
import { Pipe, PriorityQueue } from './pipe';
import { allocationFailedLine, faultLines, osLimitLine } from './vendor-messages';

/** How long user space has to supply a new heap. */
const HEAP_REPLY_LIMIT_US = US_PER_SECOND;

interface JobProgress {
  partsLeft: number;
  status: JobStatus;
}

interface CoreJob {
  job: Job;
  part: JobPart;
  progress: JobProgress;
}

/** Each part of a job goes to the first idle core, and succeeds or fails alone. */
class VendorPipe extends Pipe {
  private readonly queue = new PriorityQueue<CoreJob>();
  /** By core. */
  private readonly progressByCore: JobProgress[] = [];

  stopped(core: Core, run: Run, status: JobStatus, denial?: Denial): void {
    if (status === 'done') return this.end(core, run, status);
    if (denial) {
      const mmu = `Mali-400 MMU for ${this.stage === 'gp' ? 'GP' : `PP ${core.index}`}`;
      const fault = this.reportFault(run.job, denial, mmu, null);
      for (const line of faultLines(fault)) print(this.machine, line);
    } else if (status !== 'out-of-memory') {
      // Only a debug build logs a timeout, and no shipped configuration makes one.
      this.reportTimeout(run.job);
    }
    this.afterReset(() => this.end(core, run, status));
  }

  heapExhausted(run: Run) {
    const reply = this.growHeap(run, this.machine.profile.timing.gpuHeapUserUs.value);
    const isLate = reply.stallUs > HEAP_REPLY_LIMIT_US;
    return isLate ? { stallUs: HEAP_REPLY_LIMIT_US, resumes: false } : reply;
  }

  protected enqueue(job: Job): void {
    const progress: JobProgress = { partsLeft: job.parts.length, status: 'done' };
    for (const part of job.parts) this.queue.push({ job, part, progress }, job.priority);
  }

  protected dispatch(): void {
    for (const core of this.cores) {
      if (!core.isIdle) continue;
      const next = this.queue.take();
      if (!next) return;
      if (!next.job.keepL2) this.hardware.l2Invalidations++;
      this.progressByCore[core.index] = next.progress;
      core.start(next.job, next.part);
    }
  }

  private end(core: Core, run: Run, status: JobStatus): void {
    const progress = this.progressByCore[core.index]!;
    const event = this.jobEvent(core.unit, run, status);
    event.stalledUs = run.stalledUs;
    this.machine.emit(event);
    core.release();
    if (status !== 'done') progress.status = status;
    if (--progress.partsLeft === 0) this.finish(run.job, progress.status);
    this.dispatch();
  }
}

function print(machine: Machine, text: string): void {
  machine.log.print(LOG_LEVEL.warning, `Mali: ${text}`);
}

/** ARM's driver, as in the Linaro 3.7 kernel. */
export const vendor: Driver = {
  bufferKind: 'mali',
  // Assumed, since user space chooses the addresses.
  layout: { firstAddress: 0x10000000, guardPages: 1 },
  cacheFlags: 0,
  hasReadOnlyPages: true,
  reusesImports: false,
  scenesUseMesa: false,
  importsUmp: true,
  canKeepL2: true,
  jobsHoldBuffers: false,
  queuesPpEarly: false,
  createTableMemory: ({ memory }) => vendorTableMemory(memory.pages),
  createPipe: (hardware, stage) => new VendorPipe(hardware, stage),
  logOutOfMemory({ machine, settings }, allocator, bytes) {
    if (settings.allocator === 'os') print(machine, osLimitLine(allocator));
    print(machine, allocationFailedLine(bytes));
  },
};
