import type { EventOf, EventSink } from '../../events';
import { remember } from '../bounded-map';
import { elapsedUs } from '../time';
import { detach } from './trace-line';
import type { TraceLine, TraceReader } from './trace-line';

interface Job {
  ring: string;
  /** Unique within its ring. The renamed tracepoints have none. */
  id: number | undefined;
  task: string | undefined;
  queuedUs: number | undefined;
  startUs: number | undefined;
}

const MAX_RINGS = 256;

/** "context=7 seqno=9" as lima and dma_fence print it, or "(context:7, seqno:9)" → "7:9" */
function numberedFence(line: TraceLine, separator: '=' | ':'): string | undefined {
  const context = line.number(`context${separator}`);
  const seqno = line.number(`seqno${separator}`);
  return context === undefined || seqno === undefined ? undefined : `${context}:${seqno}`;
}

/** A pointer, which is reused once its job is done, or "context:seqno". */
function fenceOf(line: TraceLine): string | undefined {
  const at = line.find('fence=');
  if (at < 0) return undefined;
  if (line.text.startsWith('(context', at)) return numberedFence(line, ':');
  return line.text.slice(at, line.endOf(at));
}

/** Joins the DRM scheduler's events, and lima's, into jobs by their fence. */
export class SchedulerReader implements TraceReader {
  private readonly jobs = new Map<string, Job>();
  private readonly rings: string[] = [];
  /** The job that the scheduler last handed to its driver, until the driver starts it. */
  private readonly handedOver = new Map<string, Job>();
  private sawJobs = false;
  private timedJobs = false;

  readonly handlers = {
    drm_sched_job: (line: TraceLine) => this.queue(line),
    drm_sched_job_queue: (line: TraceLine) => this.queue(line),
    drm_run_job: (line: TraceLine) => this.run(line),
    drm_sched_job_run: (line: TraceLine) => this.run(line),
    drm_sched_process_job: (line: TraceLine) => this.finish(line, fenceOf(line)),
    drm_sched_job_done: (line: TraceLine) => this.finish(line, fenceOf(line)),
    lima_task_submit: (line: TraceLine) => this.submitTask(line),
    lima_task_run: (line: TraceLine) => this.runTask(line),
    dma_fence_signaled: (line: TraceLine) => this.finish(line, numberedFence(line, '=')),
  };

  constructor(private readonly onEvent: EventSink) {}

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

  private queue(line: TraceLine): boolean {
    const fence = fenceOf(line);
    const ring = this.ringOf(line, 'ring=');
    if (!fence || !ring) return false;
    this.addQueued(line, fence, ring, line.number(' id='));
    return true;
  }

  private run(line: TraceLine): boolean {
    const fence = fenceOf(line);
    const ring = this.ringOf(line, 'ring=');
    if (!fence || !ring) return false;
    const id = line.number(' id=');
    let job = this.jobs.get(fence);
    if (!job || job.id !== id) job = this.add(fence, ring, id);
    job.ring = ring;
    job.startUs = line.timeUs;
    this.handedOver.set(ring, job);
    return true;
  }

  private finish(line: TraceLine, fence: string | undefined): boolean {
    if (!fence) return false;
    const job = this.jobs.get(fence);
    if (!job) return true;
    this.jobs.delete(fence);
    const { timeUs } = line;
    if (job.startUs === undefined || timeUs < job.startUs) return true;

    const event: EventOf<'gpu.job'> = {
      type: 'gpu.job',
      timeUs,
      line: line.line,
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

  private submitTask(line: TraceLine): boolean {
    const fence = numberedFence(line, '=');
    const ring = this.ringOf(line, 'pipe=');
    if (!fence || !ring) return false;
    this.addQueued(line, fence, ring, line.number('task='));
    return true;
  }

  /** This follows power-up and the switch of address space, so it is the better start. */
  private runTask(line: TraceLine): boolean {
    const fence = numberedFence(line, '=');
    const ring = this.ringOf(line, 'pipe=');
    if (!fence || !ring) return false;
    const id = line.number('task=');
    const submitted = this.jobs.get(fence);
    const job = this.scheduledJob(ring, id, submitted) ?? submitted ?? this.add(fence, ring, id);
    // The scheduler knows the same job by a pointer, and it must end only once.
    if (job !== submitted && submitted) this.jobs.delete(fence);
    job.queuedUs ??= submitted?.queuedUs;
    job.task ??= submitted?.task;
    job.startUs = line.timeUs;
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

  private addQueued(line: TraceLine, fence: string, ring: string, id: number | undefined): void {
    const job = this.add(fence, ring, id);
    job.queuedUs = line.timeUs;
    job.task = line.task()?.name;
  }

  private add(fence: string, ring: string, id: number | undefined): Job {
    const job = { ring, id, task: undefined, queuedUs: undefined, startUs: undefined };
    remember(this.jobs, fence, job);
    this.sawJobs = true;
    return job;
  }

  /** There are few rings, and finding a name among them is cheaper than making a string of it. */
  private ringOf(line: TraceLine, label: string): string | undefined {
    const at = line.find(label);
    if (at < 0) return undefined;
    const end = line.endOf(at);
    for (const ring of this.rings) {
      if (ring.length === end - at && line.text.startsWith(ring, at)) return ring;
    }
    if (this.rings.length >= MAX_RINGS) return undefined;
    this.rings.push(detach(line.text.slice(at, end)));
    return this.rings.at(-1);
  }
}
