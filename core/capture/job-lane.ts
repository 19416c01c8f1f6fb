import type { EventOf } from '../formats/events';
import { JOB_STATUSES } from '../formats/events/graphics';
import { Column, knownOrNull, TextPool } from '../base/series/column';
import { Distribution } from '../base/series/distribution';
import { TimeSeries } from '../base/series/time-series';

/** This many of the jobs that end after a moment may already be waiting or running at it. */
export const JOBS_AHEAD = 8;

export interface Job {
  unit: string;
  startUs: number;
  runUs: number;
  waitUs: number | null;
  job: number | null;
  task?: string;
  status?: (typeof JOB_STATUSES)[number];
  line: number | null;
}

/** The jobs of one GPU core or pipe, in the order in which they ended. */
export class JobLane {
  /** Run time against end time. */
  readonly runs = new TimeSeries();
  private readonly waitsUs = new Column();
  private readonly runSumsUs = new Column();
  private readonly waitSumsUs = new Column();
  private readonly ids = new Column();
  private readonly lines = new Column();
  private readonly statuses = new Column();
  private readonly tasks = new Column();
  private readonly taskNames = new TextPool();
  private distributions?: { count: number; run: Distribution; wait: Distribution };

  constructor(readonly unit: string) {}

  get length(): number {
    return this.runs.length;
  }

  add(job: EventOf<'gpu.job'>): void {
    this.runSumsUs.push((this.runSumsUs.last || 0) + job.runUs);
    this.waitSumsUs.push((this.waitSumsUs.last || 0) + (job.waitUs ?? 0));
    this.runs.push(job.timeUs, job.runUs);
    this.waitsUs.push(job.waitUs ?? NaN);
    this.ids.push(job.job ?? NaN);
    this.lines.push(job.line ?? NaN);
    this.statuses.push(job.status ? JOB_STATUSES.indexOf(job.status) : NaN);
    this.tasks.push(this.taskNames.numberOf(job.task));
  }

  jobAt(index: number): Job {
    const runUs = this.runs.values.at(index);
    return {
      unit: this.unit,
      startUs: this.runs.timesUs.at(index) - runUs,
      runUs,
      waitUs: knownOrNull(this.waitsUs.at(index)),
      job: knownOrNull(this.ids.at(index)),
      task: this.taskNames.textOf(this.tasks.at(index)),
      status: JOB_STATUSES[this.statuses.at(index)],
      line: knownOrNull(this.lines.at(index)),
    };
  }

  /** The index of the first job that ends at or after this time. */
  indexAt(timeUs: number): number {
    return this.runs.timesUs.countBelow(timeUs);
  }

  /** Time spent running, and time that jobs spent waiting, from the start up to this moment. */
  totalsAt(timeUs: number): { runUs: number; waitUs: number } {
    const next = this.indexAt(timeUs);
    const startUs = this.runs.timesUs.at(next) - this.runs.values.at(next);
    const waitUs = this.waitsUs.at(next);
    const runningUs = Math.max(0, timeUs - startUs) || 0;
    const waitingUs = Math.min(waitUs, Math.max(0, timeUs - startUs + waitUs)) || 0;
    return {
      runUs: (this.runSumsUs.at(next - 1) || 0) + runningUs,
      waitUs: (this.waitSumsUs.at(next - 1) || 0) + waitingUs,
    };
  }

  distribution(of: 'run' | 'wait'): Distribution {
    if (this.distributions?.count !== this.length) {
      const run = new Distribution(this.runs.values.view());
      this.distributions = { count: this.length, run, wait: new Distribution(this.waitsUs.view()) };
    }
    return this.distributions[of];
  }
}
