import { remember } from '#core/base/bounded-map';
import { nameOfTask } from '#core/base/task-name';
import type { EventOf } from '#core/formats/events/index';
import type { TraceLine } from '#core/reading/trace/trace-line';
import { AGENT_TASK } from '../../agent/install';
import { nameOfProcess } from './address-spaces';

const TASK_FIELDS = /task=(\d+),.* pipe=(\w+)/;

/** A job that a thread is handing to lima. */
export interface Submission {
  /** Null where the workload's own steps know it better. */
  space: string | null;
  onQueued?(): void;
  onEnd?(timeUs: number): void;
}

/** Knows whose job is on each of the GPU's two pipes, and so whose address space is in use there. */
export class JobOwners {
  private readonly announced = new Map<number, Submission>();
  /** By pipe and id, until they end. */
  private readonly jobs = new Map<string, Submission>();
  private readonly lastRun = new Map<string, { key: string; space: string | null }>();

  /** The next job that this thread queues is this one. */
  announce(tid: number, submission: Submission): void {
    remember(this.announced, tid, submission);
  }

  /** For lima_task_submit. A job that was not announced is that of a program that is not followed. */
  queue(line: TraceLine): void {
    const [, id, pipe] = line.match(TASK_FIELDS) ?? [];
    const task = line.task();
    if (!pipe || !task) return;
    const name = nameOfTask(task.name);
    const submission = this.announced.get(task.pid) ?? {
      space: name === AGENT_TASK ? null : nameOfProcess(name, task.pid),
    };
    this.announced.delete(task.pid);
    remember(this.jobs, `${pipe} ${id}`, submission);
    submission.onQueued?.();
  }

  /** For lima_task_run. A pipe runs one job at a time. */
  run(line: TraceLine): void {
    const [, id, pipe] = line.match(TASK_FIELDS) ?? [];
    if (!pipe) return;
    const key = `${pipe} ${id}`;
    const previous = this.lastRun.get(pipe);
    if (previous && previous.key !== key) this.end(previous.key, line.timeUs);
    this.lastRun.set(pipe, { key, space: this.jobs.get(key)?.space ?? null });
  }

  finish({ unit, job, timeUs }: EventOf<'gpu.job'>): void {
    this.end(`${unit} ${job}`, timeUs);
  }

  /** The address space of the job that the pipe runs, or ran last. */
  spaceOn(pipe: 'gp' | 'pp'): string | null {
    return this.lastRun.get(pipe)?.space ?? null;
  }

  /** Events were lost, so another job may be running by now. */
  forget(): void {
    this.announced.clear();
    this.lastRun.clear();
  }

  private end(key: string, timeUs: number): void {
    this.jobs.get(key)?.onEnd?.(timeUs);
    this.jobs.delete(key);
  }
}
