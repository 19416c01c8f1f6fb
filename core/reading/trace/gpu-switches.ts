import { detach } from '../../base/text/detach';
import { remember } from '../../base/bounded-map';
import type { EventSink } from '../../formats/events';
import { elapsedUs } from '../time';
import type { TraceLine } from './trace-line';

const SWITCH = /gpu_name=(.{1,40}?) ts=\S+ next_ctx_id=(\d{1,10}) .*next_job_id=(\d{1,10})/;
const MALI_CORE = /(GP|PP)[ _]?(\d?)$/;

/**
 * Reads Android's gpu_sched_switch and gpu_job_enqueue, which ARM's driver also has. A switch gives
 * a core its next job, or with the context 0 none.
 */
export class GpuSwitches {
  /** The trace has the driver's own tracepoints too, which tell of the same jobs and say more. */
  isRedundant = false;
  private readonly running = new Map<string, { job: number; pid: number; startUs: number }>();
  private readonly queuedUs = new Map<number, number>();

  constructor(private readonly onEvent: EventSink) {}

  forget(): void {
    this.running.clear();
  }

  enqueue(line: TraceLine): boolean {
    const job = line.number(' job_id=');
    if (job !== undefined) remember(this.queuedUs, job, line.timeUs);
    return job !== undefined;
  }

  switch(line: TraceLine): boolean {
    const [, name, pid, job] = line.match(SWITCH) ?? [];
    if (name === undefined) return false;
    const unit = unitOf(name);
    if (!this.isRedundant) this.finish(unit, line);
    if (Number(pid) === 0) this.running.delete(unit);
    else remember(this.running, unit, { job: Number(job), pid: Number(pid), startUs: line.timeUs });
    return true;
  }

  private finish(unit: string, { timeUs, line }: TraceLine): void {
    const run = this.running.get(unit);
    if (!run || timeUs < run.startUs) return;
    // Each PP runs a part of the same job, so its time in the queue is kept for the others.
    const queuedUs = this.queuedUs.get(run.job);
    this.onEvent({
      type: 'gpu.job',
      timeUs,
      line,
      unit,
      runUs: elapsedUs(run.startUs, timeUs),
      waitUs: queuedUs === undefined ? null : elapsedUs(queuedUs, run.startUs),
      job: run.job,
      task: `pid ${run.pid}`,
    });
  }
}

/** "Mali_GP" → "gp", "Mali_PP2" → "pp2". Other GPUs' units keep their names. */
function unitOf(name: string): string {
  const [, kind, core] = MALI_CORE.exec(name) ?? [];
  return kind ? `${kind.toLowerCase()}${kind === 'GP' ? '' : core}` : detach(name);
}
