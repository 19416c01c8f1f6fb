import type { EventOf } from '../formats/events';
import { Column, TextPool } from '../base/series/column';
import { TimeSeries } from '../base/series/time-series';

export type Wait = Omit<EventOf<'gpu.wait'>, 'type' | 'line'>;

/** The waits of threads for fences and vsyncs, in the order in which they ended. */
export class WaitList {
  private readonly durations = new TimeSeries();
  private readonly isVsync = new Column();
  private readonly timelines = new Column();
  private readonly tasks = new Column();
  private readonly names = new TextPool();

  add({ timeUs, on, durationUs, timeline, task }: EventOf<'gpu.wait'>): void {
    this.durations.push(timeUs, durationUs);
    this.isVsync.push(Number(on === 'vsync'));
    this.timelines.push(this.names.numberOf(timeline));
    this.tasks.push(this.names.numberOf(task));
  }

  /** The first `limit` of those that ended after one moment, up to another. */
  endedBetween(fromUs: number, toUs: number, limit: number): Wait[] {
    const { timesUs } = this.durations;
    const first = timesUs.countUpTo(fromUs);
    const length = Math.min(limit, timesUs.countUpTo(toUs) - first);
    return Array.from({ length }, (_, offset) => this.at(first + offset));
  }

  private at(index: number): Wait {
    return {
      timeUs: this.durations.timesUs.at(index),
      on: this.isVsync.at(index) ? 'vsync' : 'fence',
      durationUs: this.durations.values.at(index),
      timeline: this.names.textOf(this.timelines.at(index)),
      task: this.names.textOf(this.tasks.at(index)),
    };
  }
}
