import { remember } from '../../base/bounded-map';
import type { EventOf, EventSink } from '../../formats/events';
import { elapsedUs } from '../time';
import { JobFields, type FenceKey } from './job-fields';
import { PpInterrupts } from './pp-interrupts';
import { Rings, type Job, type Ring } from './rings';
import { ScheduledFences } from './scheduled-fences';
import type { TraceLine, TraceReader } from './trace-line';

/** What %p prints until the kernel's random generator is seeded. */
const HIDDEN_POINTER = /fence=\(_*ptrval_*\)/;

const NO_TIMED_JOB = 'No job has both its start and its end in the trace.';
const REMEDY = 'Timing one takes every event of gpu_scheduler, and dma_fence_signaled.';
const HIDDEN_POINTER_REMEDY =
  'The kernel prints every fence as "(ptrval)", as its random generator is not yet seeded. ' +
  'Trace dma_fence_signaled too, or boot with no_hash_pointers.';

/** Until Linux 6.8 each ring has a thread of its own name. Since then, workers serve them all. */
const RING_THREAD = /^(?!kworker)([\w.-]+)-\d+$/;

/** Joins the DRM scheduler's events, and lima's, into jobs by their fence. */
export class SchedulerReader implements TraceReader {
  /** The jobs that have not ended, the oldest first. */
  private readonly jobs = new Map<FenceKey, Job>();
  private readonly fields: JobFields;
  private readonly rings = new Rings();
  private lastQueued: Job | undefined;
  private readonly ppInterrupts = new PpInterrupts();
  private jobOnPps: Job | undefined;
  private readonly scheduledFences = new ScheduledFences();
  private sawJobs = false;
  private sawStarts = false;
  private sawHiddenPointers = false;
  private timedJobs = false;

  constructor(
    private readonly onEvent: EventSink,
    private readonly line: TraceLine,
  ) {
    this.fields = new JobFields(line, this.rings);
  }

  forget(): void {
    this.jobs.clear();
    this.rings.forget();
    this.scheduledFences.forget();
    this.jobOnPps = undefined;
  }

  end(timeUs: number): void {
    if ((this.sawJobs || this.sawHiddenPointers) && !this.timedJobs) {
      const detail = `${NO_TIMED_JOB} ${this.sawHiddenPointers ? HIDDEN_POINTER_REMEDY : REMEDY}`;
      this.onEvent({ type: 'source', timeUs, source: 'gpu-jobs', present: false, detail });
    }
    this.sawJobs = this.sawHiddenPointers = false;
    this.forget();
  }

  queue(): boolean {
    const { fence, ring, id } = this.fields.read();
    if (fence === undefined || !ring) return this.hasHiddenPointer();
    const job = this.add(fence, ring, id);
    job.queuedUs = this.line.timeUs;
    job.task = this.line.task()?.name;
    if (ring.isPointer !== this.lastQueued?.ring.isPointer) this.nameRingBy(job, this.lastQueued);
    this.lastQueued = job;
    return true;
  }

  run(): boolean {
    const { fence, ring } = this.fields.read();
    if (fence === undefined || !ring) return this.hasHiddenPointer();
    let job = this.jobs.get(fence);
    // One that has run already is being run again after a reset, or has lost its end.
    if (!job || job.startUs !== undefined) job = this.add(fence, ring, this.fields.id);
    job.ring = ring.isPointer ? this.nameRingByThread(ring) : ring;
    this.start(job);
    job.ring.handedOver = job;
    return true;
  }

  finish(): boolean {
    const { fence } = this.fields.read(true);
    if (fence === undefined) return this.hasHiddenPointer();
    const job = this.jobs.get(fence);
    if (!job) return true;
    this.jobs.delete(fence);
    if (!this.sawStarts) job.startUs = this.scheduledStartUs(job);
    this.report(job);
    return true;
  }

  /** Fences go by number here, so they end jobs even where their pointers are hidden. */
  signal(): boolean {
    const run = this.sawStarts ? undefined : this.scheduledFences.read(this.line);
    if (!run || this.sawJobs) return this.finish();
    const [ring, startUs] = [this.rings.named(run.ring), run.startUs];
    this.report({ fence: NaN, ring, startUs, id: undefined, task: undefined, queuedUs: undefined });
    return true;
  }

  interrupt(): void {
    if (this.jobOnPps) this.ppInterrupts.read(this.line);
  }

  /** This follows power-up and the switch of address space, so it is the better start. */
  runTask(): boolean {
    const { fence, ring, id } = this.fields.read();
    if (fence === undefined || !ring) return false;
    const submitted = this.jobs.get(fence);
    const job = this.scheduledJob(ring, id, submitted) ?? submitted ?? this.add(fence, ring, id);
    // The scheduler knows the same job by a pointer, and it must end only once.
    if (job !== submitted && submitted) this.jobs.delete(fence);
    job.queuedUs ??= submitted?.queuedUs;
    job.task ??= submitted?.task;
    this.start(job);
    return true;
  }

  /** lima and the scheduler each tell of a job as it is queued, and lima always has the ring's name. */
  private nameRingBy(job: Job, before: Job | undefined): void {
    if (!before || before.id !== job.id || before.task !== job.task) return;
    const [unnamed, named] = job.ring.isPointer ? [job, before] : [before, job];
    if (named.ring.hasPointer) return;
    unnamed.ring = this.rings.identify(unnamed.ring, named.ring);
  }

  private nameRingByThread(pointer: Ring): Ring {
    const name = RING_THREAD.exec(this.line.task()?.name ?? '')?.[1];
    return name ? this.rings.identify(pointer, this.rings.named(name)) : pointer;
  }

  private start(job: Job): void {
    job.startUs = this.line.timeUs;
    this.sawStarts = true;
    if (job.ring.name !== 'pp') return;
    this.jobOnPps = job;
    this.ppInterrupts.begin();
  }

  /** A fence that was signalled before the job was queued is an earlier job's. */
  private scheduledStartUs({ ring, queuedUs = -Infinity }: Job): number | undefined {
    const startUs = this.scheduledFences.startUs(ring.name);
    return startUs !== undefined && startUs >= queuedUs ? startUs : undefined;
  }

  private report(job: Job): void {
    const { timeUs, line } = this.line;
    if (job.startUs === undefined || timeUs < job.startUs) return;

    const startUs = job.ring.finish(job.startUs, timeUs);
    const event: EventOf<'gpu.job'> = {
      type: 'gpu.job',
      timeUs,
      line,
      unit: job.ring.name,
      runUs: elapsedUs(startUs, timeUs),
      waitUs: job.queuedUs === undefined ? null : elapsedUs(job.queuedUs, startUs),
      job: job.id,
      task: job.task,
    };
    if (job === this.jobOnPps) {
      const coreRunsUs = this.ppInterrupts.runsUs(startUs);
      if (coreRunsUs) event.coreRunsUs = coreRunsUs;
      this.jobOnPps = undefined;
    }
    job.startUs = undefined;
    this.timedJobs = true;
    this.onEvent(event);
  }

  /** A line with such a fence is whole, and of no use. */
  private hasHiddenPointer(): boolean {
    const isHidden = this.line.match(HIDDEN_POINTER) !== null;
    this.sawHiddenPointers ||= isHidden;
    return isHidden;
  }

  private scheduledJob(ring: Ring, id: number | undefined, except?: Job): Job | undefined {
    const handed = ring.handedOver;
    if (handed) {
      const isRunning = handed.startUs !== undefined;
      return isRunning && handed.id !== undefined && handed.id === id ? handed : undefined;
    }
    // Before 5.10 the scheduler does not say when it runs a job.
    if (id === undefined) return undefined;
    for (const job of this.jobs.values()) {
      if (job !== except && job.ring === ring && job.id === id) return job;
    }
    return undefined;
  }

  private add(fence: FenceKey, ring: Ring, id: number | undefined): Job {
    const job = { fence, ring, id, task: undefined, queuedUs: undefined, startUs: undefined };
    this.jobs.delete(fence);
    remember(this.jobs, fence, job);
    this.sawJobs = true;
    return job;
  }
}
