import type { BenchEvent, EventSink } from '../formats/events';
import { reportedBy } from './reconcile/reporters';
import { TraceParser } from './trace-parser';

/**
 * Reads the tracepoints in a log. With `tp_printk` the kernel prints each of their events as a
 * message, which is the only way to have them from a board that dies.
 */
export class PrintedTracepoints {
  private readonly parser: TraceParser;

  constructor(onEvent: EventSink) {
    this.parser = new TraceParser(reportedBy('trace', onEvent));
  }

  /** Takes each of the log's events, after it has been passed on. */
  add(event: BenchEvent): void {
    if (event.type === 'log.line') this.parser.pushMessage(event);
    else if (event.type === 'boot.stage' && event.stage === 'kernel') this.parser.forget();
  }

  finish(): void {
    this.parser.flush();
    this.parser.reportCounts();
  }
}
