import { Column, knownOrNull, TextPool } from '../base/series/column';
import { TimeSeries } from '../base/series/time-series';

/** This many of the slices that end after a moment may already be waiting or running at it. */
export const SLICES_AHEAD = 8;

export interface LaneLabel {
  /** The same on both sides of a comparison. */
  id: string;
  /** What the lane is a part of, such as "Mali", and its title within that. */
  family: string;
  title: string;
  /** In a twin: the times are the board's own. */
  isBoards: boolean;
}

/** Something that ran until `timeUs`, after waiting for its turn. */
export interface Run {
  timeUs: number;
  runUs: number;
  waitUs: number | null;
  task?: string;
  /** Anything but "done" is a failure. */
  status?: string;
  line?: number;
}

/** A run as a lane gives it back. */
export interface Slice extends Omit<Run, 'timeUs' | 'line'> {
  id: number | null;
  startUs: number;
  line: number | null;
}

/** What ran on one core or pipe, one slice after another, in the order in which they ended. */
export class Lane<Label extends LaneLabel = LaneLabel> {
  /** Run time against end time. */
  readonly runs = new TimeSeries();
  private readonly waitsUs = new Column();
  private readonly runSumsUs = new Column();
  private readonly waitSumsUs = new Column();
  private readonly ids = new Column();
  private readonly lines = new Column();
  private readonly statuses = new Column();
  private readonly tasks = new Column();
  private readonly texts = new TextPool();

  constructor(readonly label: Label) {}

  get length(): number {
    return this.runs.length;
  }

  add(run: Run, id: number | undefined): void {
    this.runSumsUs.push((this.runSumsUs.last || 0) + run.runUs);
    this.waitSumsUs.push((this.waitSumsUs.last || 0) + (run.waitUs ?? 0));
    this.runs.push(run.timeUs, run.runUs);
    this.waitsUs.push(run.waitUs ?? NaN);
    this.ids.push(id ?? NaN);
    this.lines.push(run.line ?? NaN);
    this.statuses.push(this.texts.numberOf(run.status));
    this.tasks.push(this.texts.numberOf(run.task));
  }

  at(index: number): Slice {
    const runUs = this.runs.values.at(index);
    return {
      id: knownOrNull(this.ids.at(index)),
      startUs: this.runs.timesUs.at(index) - runUs,
      runUs,
      waitUs: knownOrNull(this.waitsUs.at(index)),
      task: this.texts.textOf(this.tasks.at(index)),
      status: this.texts.textOf(this.statuses.at(index)),
      line: knownOrNull(this.lines.at(index)),
    };
  }

  /** The slices from index `first` up to `end`, as far as there are any. */
  between(first: number, end: number): Slice[] {
    const from = Math.max(0, first);
    const length = Math.min(this.length, end) - from;
    return Array.from({ length }, (_, offset) => this.at(from + offset));
  }

  /** The index of the first slice that ends at or after this time. */
  indexAt(timeUs: number): number {
    return this.runs.timesUs.countBelow(timeUs);
  }

  /** Time spent running, and time that slices spent waiting, from the start up to this moment. */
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
}
