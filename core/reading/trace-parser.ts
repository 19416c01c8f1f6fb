import type { EventSink } from '../formats/events';
import { TRACEPOINT_FAMILIES } from './sources';
import { codesOf, spells } from './trace/codes';
import type { Codes } from './trace/codes';
import { TraceLine } from './trace/trace-line';
import type { TraceHandler, TraceReader } from './trace/trace-line';

/** As the kernel and as trace-cmd say it, each with a count where it has one. */
const LOST_EVENTS = /CPU:\d+ \[(?:LOST (?:(\d{1,15}) )?EVENTS|(?:(\d{1,15}) )?EVENTS DROPPED)\]/;
const ENTRIES = /^[\s>]*# entries-in-buffer\/entries-written: (\d{1,15})\/(\d{1,15})/;
const HEADING = /^[\s>]*(?:# tracer: \w|cpus=\d+$|CPU \d+ is empty$|##### CPU \d+ buffer started)/;
/** The column titles, and the frames of a stack trace. */
const TRACE_FILLER = /^[\s>]*(?:#(?:$|\s{2}|\t| TASK)|=> \S+(?: \(\w+\))?$)/;

interface NamedHandler {
  name: Codes;
  handle: TraceHandler;
}

/** Turns the text of ftrace, `trace-cmd report` or `perf script` into events. */
export class TraceParser {
  private readonly cursor = new TraceLine();
  private readonly readers: TraceReader[] = [];
  /** By the length of the event's name, which finds one without making a string of the name. */
  private readonly handlers: (NamedHandler[] | undefined)[] = [];
  private line = 0;
  private lastTimeUs = -Infinity;
  private inTrace = false;
  /** Reported with the next event, whose time ends it. */
  private gap: { line: number; reason: string; lostEvents: number | null } | undefined;
  /** An event whose fields may go on in the next line, because mail has wrapped it. */
  private incomplete: { text: string; line: number } | undefined;

  constructor(private readonly onEvent: EventSink) {
    const notes = { cursor: this.cursor, hasPageFlips: false };
    for (const family of TRACEPOINT_FAMILIES) {
      const { reader, handlers } = family.open(onEvent, notes);
      this.readers.push(reader);
      for (const [name, handle] of handlers) {
        (this.handlers[name.length] ??= []).push({ name: codesOf(name), handle });
      }
    }
  }

  /**
   * Returns whether the line was part of a trace. A caller that has the text as Latin-1 bytes
   * too saves time by giving them, and where the line starts in them.
   */
  pushLine(text: string, lineNumber = this.line + 1, codes?: Codes, start = 0): boolean {
    this.line = lineNumber;
    const { incomplete } = this;
    this.incomplete = undefined;
    this.inTrace =
      this.readEvent(text, lineNumber, codes, start) ||
      this.readRemark(text) ||
      (incomplete !== undefined && this.readWrapped(incomplete, text));
    return this.inTrace;
  }

  /** Ends the input, and reports what can be said of requests that are still open. */
  flush(): void {
    const timeUs = Math.max(0, this.lastTimeUs);
    this.reportGap(timeUs);
    for (const reader of this.readers) reader.end?.(timeUs);
  }

  private readEvent(text: string, line: number, codes?: Codes, start = 0): boolean {
    const { cursor } = this;
    if (!cursor.read(text, line, codes, codes ? start : 0)) return false;
    const handle = this.findHandler() ?? (cursor.skipQualifier() ? this.findHandler() : undefined);
    if (!handle && !this.inTrace && !cursor.task()) return false;

    if (this.gap) this.reportGap(cursor.timeUs);
    this.lastTimeUs = cursor.timeUs;
    const isCutShort = handle ? handle(cursor) === false : cursor.nameAt === cursor.end;
    if (isCutShort) this.incomplete = { text, line };
    return true;
  }

  private findHandler(): TraceHandler | undefined {
    const { codes, nameAt, nameEnd } = this.cursor;
    const candidates = this.handlers[nameEnd - nameAt];
    if (!candidates) return undefined;
    for (const { name, handle } of candidates) {
      if (spells(codes, nameAt, nameEnd, name)) return handle;
    }
    return undefined;
  }

  private readWrapped(start: { text: string; line: number }, text: string): boolean {
    const rest = text.replace(/^[\s>]+/, '');
    const isFields = /^(?:\w+: +)?\w+[=:]\S/.test(rest) && start.line + 2 >= this.line;
    return isFields && this.readEvent(`${start.text.trimEnd()} ${rest}`, start.line);
  }

  /** The lines of a trace that are not events. */
  private readRemark(text: string): boolean {
    const lost = LOST_EVENTS.exec(text);
    if (lost) {
      const count = lost[1] ?? lost[2];
      this.openGap('The trace buffer overflowed', count === undefined ? null : Number(count));
      return true;
    }
    const entries = ENTRIES.exec(text);
    if (entries) {
      const overwritten = Number(entries[2]) - Number(entries[1]);
      if (overwritten > 0) this.openGap('The start of the trace was overwritten', overwritten);
      return true;
    }
    return HEADING.test(text) || (this.inTrace && TRACE_FILLER.test(text));
  }

  private openGap(reason: string, count: number | null): void {
    const earlier = this.gap ? this.gap.lostEvents : 0;
    const lostEvents = count === null || earlier === null ? null : earlier + count;
    this.gap = { line: this.line, reason, lostEvents };
    for (const reader of this.readers) reader.forget?.();
  }

  private reportGap(timeUs: number): void {
    if (!this.gap) return;
    const durationUs = this.lastTimeUs < 0 ? 0 : Math.max(0, timeUs - this.lastTimeUs);
    this.onEvent({ type: 'gap', timeUs, durationUs, ...this.gap });
    this.gap = undefined;
  }
}
