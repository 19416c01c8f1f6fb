import type { BenchEvent, EventSink } from '../formats/events';
import type { Line } from './line-splitter';
import { LogParser } from './log-parser';
import { MaliProfilingParser } from './mali-profiling-parser';
import { PrintedTracepoints } from './printed-tracepoints';
import { reportedBy } from './reconcile/reporters';
import { TraceParser } from './trace-parser';

/** A log's report goes on after a few lines of a trace that shares its console, but not after more. */
const MAX_INTERRUPTING_LINES = 16;
/** After this many lines of log in a row, plain ones are no longer offered to the other parsers. */
const LONG_LOG_LINES = 200;

/**
 * Gives each line to the parser whose form it has, so one file may hold a log and a trace.
 * Events come out in the order of their lines.
 */
export class MixedParser {
  private readonly log: LogParser;
  private readonly trace: TraceParser;
  private readonly printed: PrintedTracepoints;
  private readonly profiling: MaliProfilingParser;
  private readonly seen = { kernelLog: false, text: false, trace: false, profiling: false };
  /** The lines of trace since the log's last one. Infinite once the log parser holds nothing back. */
  private linesSinceLog = Infinity;
  private logLinesInRow = 0;
  /** The trace's events, while the log parser may hold back some from earlier lines. */
  private readonly behindLog: BenchEvent[] = [];

  constructor(private readonly onEvent: EventSink) {
    const inTurn: EventSink = (event) => {
      if (this.linesSinceLog === Infinity) onEvent(event);
      else this.behindLog.push(event);
    };
    this.trace = new TraceParser(reportedBy('trace', inTurn));
    this.printed = new PrintedTracepoints(onEvent);
    this.profiling = new MaliProfilingParser(inTurn);
    this.log = new LogParser(reportedBy('log', (event) => this.addLogEvent(event)));
  }

  push(line: Line): void {
    if (this.logLinesInRow >= LONG_LOG_LINES && this.log.pushUsualLine(line)) return;
    if (this.trace.push(line)) this.seen.trace = true;
    else if (this.profiling.pushLine(line.text, line.number)) this.seen.profiling = true;
    else {
      this.linesSinceLog = 0;
      this.logLinesInRow++;
      return this.log.push(line);
    }
    this.logLinesInRow = 0;
    if (++this.linesSinceLog === MAX_INTERRUPTING_LINES) this.flushLog();
  }

  flush(): void {
    this.flushLog();
    this.printed.finish();
    this.trace.flush();
    this.profiling.flush();
    this.trace.reportCounts();
  }

  /** What the lines so far were, or null if all were blank. */
  format(): string | null {
    const { kernelLog, text, trace, profiling } = this.seen;
    const names = [
      kernelLog && 'kernel log',
      trace && 'ftrace',
      profiling && 'Mali profiling dump',
    ];
    return names.filter(Boolean).join(' and ') || (text ? 'text' : null);
  }

  private addLogEvent(event: BenchEvent): void {
    if (event.type !== 'log.line' || !event.untimed) this.seen.kernelLog = true;
    else if (event.text) this.seen.text = true;
    if (this.behindLog.length > 0) this.releaseBefore(event.line ?? 0);
    this.onEvent(event);
    this.printed.add(event);
  }

  private flushLog(): void {
    this.log.flush();
    this.releaseBefore(Infinity);
    this.linesSinceLog = Infinity;
  }

  private releaseBefore(line: number): void {
    const { behindLog } = this;
    while (behindLog[0] && (behindLog[0].line ?? 0) < line) this.onEvent(behindLog.shift()!);
  }
}
