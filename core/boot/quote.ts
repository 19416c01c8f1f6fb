import type { BenchEvent, EventOf } from '../events';

/** Enough to look back over an oops's registers and backtrace. */
const KEPT_LINES = 64;
const MAX_QUOTE_LENGTH = 240;

/** A line of a log, or a sentence about a moment of a capture, and where to find it. */
export interface Quote {
  text: string;
  timeUs?: number;
  line?: number;
}

type Moment = Pick<BenchEvent, 'timeUs' | 'line'>;

export function quoteAt({ timeUs, line }: Partial<Moment>, text: string): Quote {
  const short = text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text;
  return {
    text: short,
    ...(timeUs !== undefined && { timeUs }),
    ...(line !== undefined && { line }),
  };
}

export function quoteLine({ text, timeUs, line, untimed }: EventOf<'log.line'>): Quote {
  return quoteAt({ timeUs: untimed ? undefined : timeUs, line }, text.trim());
}

/** The last lines of a log, in which to find the words behind an event. */
export class RecentLines {
  private lines: EventOf<'log.line'>[] = [];

  add(line: EventOf<'log.line'>): void {
    if (this.lines.push(line) > 2 * KEPT_LINES) this.lines = this.lines.slice(-KEPT_LINES);
  }

  last(count = KEPT_LINES): EventOf<'log.line'>[] {
    return this.lines.slice(-count);
  }

  /** The line that reported an event. A trace or a simulation has none, and gets `fallback`. */
  quote(event: Moment, fallback: string): Quote {
    const source = this.sourceOf(event);
    return source ? quoteLine(source) : quoteAt(event, fallback);
  }

  /** For events that hold their whole message, which mail may have wrapped over several lines. */
  place(event: Moment, text: string): Quote {
    return quoteAt(this.quote(event, text), text);
  }

  private sourceOf({ line, timeUs }: Moment): EventOf<'log.line'> | undefined {
    if (line === undefined) return undefined;
    return this.lines.findLast((one) => one.line === line && one.timeUs === timeUs);
  }
}
