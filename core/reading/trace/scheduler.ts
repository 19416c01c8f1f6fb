import type { EventOf, EventSink } from '../../formats/events';
import { remember } from '../../base/bounded-map';
import { elapsedUs } from '../time';
import { JobFields } from './job-fields';
import type { FenceKey } from './job-fields';
import type { TraceLine, TraceReader } from './trace-line';

interface Job {
  ring: string;
  /** Unique within its ring. The renamed tracepoints have none. */
  id: number | undefined;
  task: string | undefined;
  queuedUs: number | undefined;
  startUs: number | undefined;
}

/** Joins the DRM scheduler's events, and lima's, into jobs by their fence. */
export class SchedulerReader implements TraceReader {
  private readonly jobs = new Map<FenceKey, Job>();
  private readonly fields: JobFields;
  /** The job that the scheduler last handed to its driver, until the driver starts it. */
  private readonly handedOver = new Map<string, Job>();
  private sawJobs = false;
  private timedJobs = false;

  constructor(
    private readonly onEvent: EventSink,
    private readonly line: TraceLine,
  ) {
    this.fields = new JobFields(line);
  }

  forget(): void {
    this.jobs.clear();
    this.handedOver.clear();
  }

  end(timeUs: number): void {
    if (this.sawJobs && !this.timedJobs) {
      const detail =
        'No job has both its start and its end in the trace. Enable every event of gpu_scheduler.';
      this.onEvent({ type: 'source', timeUs, source: 'gpu-jobs', present: false, detail });
    }
    this.sawJobs = false;
    this.forget();
  }

  queue(): boolean {
    const { fence, ring, id } = this.fields.read();
    if (fence === undefined || !ring) return false;
    const job = this.add(fence, ring, id);
    job.queuedUs = this.line.timeUs;
    job.task = this.line.task()?.name;
    return true;
  }

  run(): boolean {
    const { fence, ring } = this.fields.read();
    if (fence === undefined || !ring) return false;
    let job = this.jobs.get(fence);
    // One that has run already is being run again after a reset, or has lost its end.
    if (!job || job.startUs !== undefined) job = this.add(fence, ring, this.fields.id);
    job.ring = ring;
    job.startUs = this.line.timeUs;
    this.handedOver.set(ring, job);
    return true;
  }

  finish(): boolean {
    const { fence } = this.fields.read();
    if (fence === undefined) return false;
    const job = this.jobs.get(fence);
    if (!job) return true;
    this.jobs.delete(fence);
    const { timeUs, line } = this.line;
    if (job.startUs === undefined || timeUs < job.startUs) return true;

    const event: EventOf<'gpu.job'> = {
      type: 'gpu.job',
      timeUs,
      line,
      unit: job.ring,
      runUs: elapsedUs(job.startUs, timeUs),
      waitUs: job.queuedUs === undefined ? null : elapsedUs(job.queuedUs, job.startUs),
    };
    if (job.id !== undefined) event.job = job.id;
    if (job.task !== undefined) event.task = job.task;
    job.startUs = undefined;
    this.timedJobs = true;
    this.onEvent(event);
    return true;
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
    job.startUs = this.line.timeUs;
    return true;
  }

  private scheduledJob(ring: string, id: number | undefined, except?: Job): Job | undefined {
    const handed = this.handedOver.get(ring);
    if (handed) {
      const isRunning = handed.startUs !== undefined;
      return isRunning && handed.id !== undefined && handed.id === id ? handed : undefined;
    }
    // Before 5.10 the scheduler does not say when it runs a job.
    for (const job of id === undefined ? [] : this.jobs.values()) {
      if (job !== except && job.ring === ring && job.id === id) return job;
    }
    return undefined;
  }

  private add(fence: FenceKey, ring: string, id: number | undefined): Job {
    const job = { ring, id, task: undefined, queuedUs: undefined, startUs: undefined };
    remember(this.jobs, fence, job);
    this.sawJobs = true;
    return job;
  }
}
