import type { EventSink } from '../formats/events';
import { LogParser } from './log-parser';
import { MaliProfilingParser } from './mali-profiling-parser';
import { TraceParser } from './trace-parser';

/** Gives each line to the parser whose form it has, so one file may hold a log and a trace. */
export class MixedParser {
  private readonly log: LogParser;
  private readonly trace: TraceParser;
  private readonly profiling: MaliProfilingParser;
  private readonly seen = { kernelLog: false, text: false, trace: false, profiling: false };

  constructor(onEvent: EventSink) {
    this.trace = new TraceParser(onEvent);
    this.profiling = new MaliProfilingParser(onEvent);
    this.log = new LogParser((event) => {
      if (event.type !== 'log.line' || !event.untimed) this.seen.kernelLog = true;
      else if (event.text) this.seen.text = true;
      onEvent(event);
    });
  }

  /** `codes` and `start` are those of `TraceParser.pushLine`. */
  pushLine(text: string, lineNumber: number, codes?: Uint8Array, start?: number): void {
    if (this.trace.pushLine(text, lineNumber, codes, start)) this.seen.trace = true;
    else if (this.profiling.pushLine(text, lineNumber)) this.seen.profiling = true;
    else this.log.pushLine(text, lineNumber);
  }

  flush(): void {
    this.log.flush();
    this.trace.flush();
    this.profiling.flush();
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
}
