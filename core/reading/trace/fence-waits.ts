import { detach } from '../../base/text/detach';
import type { EventSink } from '../../formats/events';
import { remember } from '../../base/bounded-map';
import { elapsedUs } from '../time';
import type { TraceLine, TraceReader } from './trace-line';

const TIMELINE = / timeline=(\S{1,64})/;

/** Pairs the start and end of each wait for a dma-fence. A thread is in one wait at a time. */
export class FenceWaitReader implements TraceReader {
  private readonly startsUs = new Map<number, number>();

  constructor(private readonly onEvent: EventSink) {}

  forget(): void {
    this.startsUs.clear();
  }

  start(line: TraceLine): void {
    const task = line.task();
    if (task) remember(this.startsUs, task.pid, line.timeUs);
  }

  finish(line: TraceLine): boolean {
    const timeline = line.match(TIMELINE)?.[1];
    if (timeline === undefined) return false;
    const task = line.task();
    const startUs = task ? this.startsUs.get(task.pid) : undefined;
    if (!task || startUs === undefined) return true;
    this.startsUs.delete(task.pid);
    this.onEvent({
      type: 'gpu.wait',
      timeUs: line.timeUs,
      line: line.line,
      on: 'fence',
      durationUs: elapsedUs(startUs, line.timeUs),
      timeline: detach(timeline),
      task: task.name,
    });
    return true;
  }
}
