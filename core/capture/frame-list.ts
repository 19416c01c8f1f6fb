import type { EventOf } from '../formats/events';
import { Column, knownOrNull, TextPool } from '../base/series/column';
import { TimeSeries } from '../base/series/time-series';

export interface Frame {
  /** When it was shown. */
  timeUs: number;
  frame: number;
  frameUs: number;
  missedVsyncs: number | null;
  task?: string;
  /** How long before it was shown its flip was asked for, and by which task. */
  askedAgoUs?: number;
  askedBy?: string;
  line?: number;
}

/** The frames whose time is known, in the order in which they were shown. */
export class FrameList {
  readonly durations = new TimeSeries();
  private readonly numbers = new Column();
  private readonly missedVsyncs = new Column();
  private readonly lines = new Column();
  private readonly tasks = new Column();
  private readonly askedAgoUs = new Column();
  private readonly askers = new Column();
  private readonly taskNames = new TextPool();
  /** The index of the frame that took longest. */
  slowest = 0;

  get length(): number {
    return this.durations.length;
  }

  add(frame: EventOf<'gpu.frame'>, frameUs: number): void {
    if (frameUs > this.durations.values.at(this.slowest)) this.slowest = this.length;
    this.durations.push(frame.timeUs, frameUs);
    this.numbers.push(frame.frame);
    this.missedVsyncs.push(frame.missedVsyncs ?? NaN);
    this.lines.push(frame.line ?? NaN);
    this.tasks.push(this.taskNames.numberOf(frame.task));
    this.askedAgoUs.push(frame.askedAgoUs ?? NaN);
    this.askers.push(this.taskNames.numberOf(frame.askedBy));
  }

  at(index: number): Frame {
    return {
      timeUs: this.durations.timesUs.at(index),
      frame: this.numbers.at(index),
      frameUs: this.durations.values.at(index),
      missedVsyncs: knownOrNull(this.missedVsyncs.at(index)),
      task: this.taskNames.textOf(this.tasks.at(index)),
      askedAgoUs: knownOrNull(this.askedAgoUs.at(index)) ?? undefined,
      askedBy: this.taskNames.textOf(this.askers.at(index)),
      line: knownOrNull(this.lines.at(index)) ?? undefined,
    };
  }

  /** The index of the frame that was being made at this moment, or else of the last one. */
  indexAt(timeUs: number): number {
    return Math.min(this.length - 1, this.durations.timesUs.countBelow(timeUs));
  }
}
