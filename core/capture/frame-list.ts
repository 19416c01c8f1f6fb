import type { EventOf } from '../formats/events';
import { Column, knownOrNull, TextPool } from '../base/series/column';

export interface Frame {
  /** When it was shown. */
  timeUs: number;
  frame: number;
  frameUs: number;
  missedVsyncs: number | null;
  task?: string;
  line?: number;
}

/** The frames whose time is known, in the order in which they were shown. */
export class FrameList {
  private readonly timesUs = new Column();
  private readonly durationsUs = new Column();
  private readonly numbers = new Column();
  private readonly missedVsyncs = new Column();
  private readonly lines = new Column();
  private readonly tasks = new Column();
  private readonly taskNames = new TextPool();
  /** The index of the frame that took longest. */
  slowest = 0;

  get length(): number {
    return this.timesUs.length;
  }

  add(frame: EventOf<'gpu.frame'>, frameUs: number): void {
    if (frameUs > this.durationsUs.at(this.slowest)) this.slowest = this.length;
    this.timesUs.push(this.length ? Math.max(frame.timeUs, this.timesUs.last) : frame.timeUs);
    this.durationsUs.push(frameUs);
    this.numbers.push(frame.frame);
    this.missedVsyncs.push(frame.missedVsyncs ?? NaN);
    this.lines.push(frame.line ?? NaN);
    this.tasks.push(this.taskNames.numberOf(frame.task));
  }

  at(index: number): Frame {
    return {
      timeUs: this.timesUs.at(index),
      frame: this.numbers.at(index),
      frameUs: this.durationsUs.at(index),
      missedVsyncs: knownOrNull(this.missedVsyncs.at(index)),
      task: this.taskNames.textOf(this.tasks.at(index)),
      line: knownOrNull(this.lines.at(index)) ?? undefined,
    };
  }

  /** The index of the frame that was being made at this moment, or else of the last one. */
  indexAt(timeUs: number): number {
    return Math.min(this.length - 1, this.timesUs.countBelow(timeUs));
  }
}
