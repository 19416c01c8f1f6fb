import type { EventOf } from '../../formats/events';
import { quoteAt, quoteLine, type Moment, type Quote } from './quote';

/** Enough to look back over an oops's registers and backtrace. */
const KEPT_LINES = 64;
/** A power of two, so that a mask finds a place in the ring. */
const RING_LINES = 2 * KEPT_LINES;
/** No mail program wraps a message before this, once its timestamp is counted in. */
const MIN_WRAPPED_LENGTH = 40;
/** The end of a wrapped message, and not a shell's prompt or a sentence of its own. */
const WRAPPED_END = /^\s*[a-z\d][^#$]{0,48}(?<!:)$/;

function addWrappedEnd(quote: Quote, { text, untimed }: EventOf<'log.line'>): void {
  if (untimed && WRAPPED_END.test(text)) quote.text += ` ${text.trim()}`;
}

/** The last lines of a log, in which to find the words behind an event. */
export class RecentLines {
  /** A ring, in which line number `count` is the next to be written. */
  private readonly lines: EventOf<'log.line'>[] = [];
  private count = 0;
  private countAtBoot = 0;
  /** The quote of the last line, which the next one may complete. */
  private open: Quote | null = null;

  add(line: EventOf<'log.line'>): void {
    if (this.open) addWrappedEnd(this.open, line);
    this.open = null;
    this.lines[this.count++ & (RING_LINES - 1)] = line;
  }

  beginBoot(): void {
    this.countAtBoot = this.count;
  }

  /** Never reaches back into an earlier boot. */
  last(count = KEPT_LINES): EventOf<'log.line'>[] {
    const length = Math.min(count, this.count - this.countAtBoot, RING_LINES);
    return Array.from({ length }, (_, index) => this.fromEnd(length - 1 - index)!);
  }

  /** The line that reported an event. A trace or a simulation has none, and gets `fallback`. */
  quote(event: Moment, fallback: string): Quote {
    const source = this.sourceOf(event);
    if (!source) return quoteAt(event, fallback);
    const quote = quoteLine(source);
    const mayGoOn = !source.untimed && source.text.length >= MIN_WRAPPED_LENGTH;
    const last = this.fromEnd(0)!;
    if (mayGoOn && source === last) this.open = quote;
    // Some messages are only understood once their second line has come.
    else if (mayGoOn && source === this.fromEnd(1)) addWrappedEnd(quote, last);
    return quote;
  }

  /** For events that hold their whole message, which mail may have wrapped over several lines. */
  place(event: Moment, text: string): Quote {
    const source = this.sourceOf(event);
    return quoteAt(source ? quoteLine(source) : event, text);
  }

  private sourceOf({ line, timeUs }: Moment): EventOf<'log.line'> | undefined {
    if (line === undefined) return undefined;
    for (let back = 0; back < Math.min(this.count, RING_LINES); back++) {
      const one = this.fromEnd(back)!;
      if (one.line === line && one.timeUs === timeUs) return one;
    }
    return undefined;
  }

  private fromEnd(back: number): EventOf<'log.line'> | undefined {
    return this.lines[(this.count - 1 - back) & (RING_LINES - 1)];
  }
}
