import type { EventSink, LogLine } from '../formats/events';
import { KIB } from '../base/units';
import type { Line } from './line-splitter';
import { BootState } from './log/boot-state';
import { readLavaEntry } from './log/lava';
import { MAY_HOLD, triage } from './log/line-triage';
import { findRule, type RuleMatch } from './log/matching';
import { PastedBufinfo } from './log/pasted-bufinfo';
import { PendingEvents } from './log/pending-events';
import { readSingleMessage, splitMessages, type Message } from './log/prefixes';
import { UsualPrefix } from './log/usual-prefix';
import { LogClock, parseWallTime, type WallTime } from './log/wall-clock';
import { continuationOf, type Start } from './log/wrapping';
import { hasErrorLevel } from './messages/error-words';
import { cleanTerminalText } from './terminal-text';

/** Rules read no further than this, which bounds the time that any line can take. */
const MAX_MESSAGE_LENGTH = 8 * KIB;
/** Quoted-printable mail writes some spaces, and "=" itself, as "=" and a code. */
const SPACING = /\s{2,}|\t|=(?:20|09)$/g;
/** The " SUBSYSTEM=platform" lines that follow a /dev/kmsg record. */
const RECORD_PROPERTY = /^ [A-Z_]+=/;

/** The text as rules expect it. */
function normalised(text: string): string {
  const short = text.slice(0, MAX_MESSAGE_LENGTH).replace(SPACING, ' ');
  return (short.includes('=3D') ? short.replaceAll('=3D', '=') : short).trim();
}

function startOf(
  text: string,
  fromKernel: boolean,
  line: number,
  timeUs: number,
  width: number,
): Start {
  return { text, fromKernel, line, timeUs, pieces: 1, width, found: null, events: [] };
}

/**
 * Turns kernel, boot-loader and console text into events, in the order of their lines.
 * An event waits in `PendingEvents` for the few lines that may add to it, so call `flush` when the
 * input pauses. `BootState` drops what an earlier message has already reported.
 *
 * A line takes one of three routes, which must give the same events for the same text, but that the
 * first two may mark a line as quiet. Those two need its bytes, and take it only where `triage`
 * shows one clean message. They try the rules only if it has one of their keys.
 * 1. `pushUsualLine`: its prefix is "[   12.345678] ". Nine lines in ten of a large log go this way.
 * 2. `pushPrefixedLine`: the patterns of prefixes.ts show that the kernel printed it.
 * 3. `pushLine`: it is cleaned, split into messages, joined if wrapped, and given to the rules.
 * test/core/reading/routes.test.ts reads the same lines with bytes and without, and compares.
 */
export class LogParser {
  private readonly pending: PendingEvents;
  private readonly boot: BootState;
  private readonly bufinfo: PastedBufinfo;
  private readonly prefix = new UsualPrefix();
  private readonly clock = new LogClock();
  private line = 0;
  private afterRecord = false;
  /** The last message, and before it the one that it cut into. */
  private starts: Start[] = [];
  /** The last line, and its width, if it was a plain one. It then takes the place of `starts`. */
  private plainLine: LogLine | null = null;
  private plainWidth = 0;

  constructor(onEvent: EventSink) {
    this.pending = new PendingEvents(onEvent);
    this.boot = new BootState(this.pending);
    this.bufinfo = new PastedBufinfo((event) => this.pending.add(event));
  }

  /** As `pushLine`, and faster for a line that carries its bytes. */
  push(line: Line): void {
    if (!this.pushPrefixedLine(line)) this.pushLine(line.text, line.number);
  }

  pushLine(text: string, lineNumber = this.line + 1): void {
    this.line = lineNumber;
    if (this.afterRecord && RECORD_PROPERTY.test(text)) return;
    const lava = readLavaEntry(text);
    if (!lava) this.readLine(text);
    else if (lava.consoleText !== null) {
      this.readLine(
        lava.consoleText,
        /\d:\d\d/.test(lava.time) ? parseWallTime(lava.time) : undefined,
      );
    }
  }

  /** Hands on what is waiting. Parsing can go on afterwards, and reports nothing twice. */
  flush(): void {
    this.pending.flush();
    this.starts = this.starts.filter(({ found }) => !found);
  }

  /** Returns whether it took the line. One that it takes is no part of a trace. */
  pushUsualLine({ piece, codes, start, end, number }: Line): boolean {
    const { prefix } = this;
    if (!codes || !prefix.read(codes, start, end)) return false;
    const marks = triage(codes, prefix.end, end);
    if (marks & MAY_HOLD.otherText) return false;
    this.line = number;
    this.clock.nowUs = prefix.timeUs;
    this.addKernelLine(piece.slice(prefix.end, end), prefix.level, marks, end - start);
    return true;
  }

  private pushPrefixedLine({ text, codes, end, number }: Line): boolean {
    if (!codes) return false;
    const message = readSingleMessage(text);
    if (!message?.fromKernel || message.isRecord) return false;
    const marks = triage(codes, end - message.text.length, end);
    if (marks & MAY_HOLD.otherText || !this.clock.advance(message)) return false;
    this.line = number;
    this.addKernelLine(message.text, message.level, marks, text.length);
    return true;
  }

  private addKernelLine(message: string, level: number | undefined, marks: number, width: number) {
    const { line } = this;
    const timeUs = this.clock.nowUs;
    const text = message.trimEnd();
    const isQuiet = !(marks & MAY_HOLD.errorWord) && !hasErrorLevel(level);
    const event: LogLine = { type: 'log.line', timeUs, line, text, isQuiet };
    if (level !== undefined) event.level = level;
    this.afterRecord = false;
    this.boot.addLine(event);
    if (marks & MAY_HOLD.ruleMatch) {
      this.pending.add(event);
      this.starts = [this.readMessage({ text, fromKernel: true }, width)!];
      this.plainLine = null;
      return this.pending.advance();
    }
    this.plainLine = event;
    this.plainWidth = width;
    this.pending.addLast(event);
  }

  private readLine(text: string, wall?: WallTime): void {
    const cleaned = cleanTerminalText(text);
    const starts: Start[] = [];
    for (const message of splitMessages(cleaned)) {
      this.afterRecord = message.isRecord === true;
      if (wall) message.wall = wall;
      this.addLogLine(message);
      if (!message.fromKernel) this.bufinfo.addLine(message.text, this.line, this.clock.nowUs);
      const start = this.readMessage(message, cleaned.length);
      if (start) starts.unshift(start);
      this.pending.advance();
    }
    if (starts.length > 0) {
      this.starts = starts.slice(0, 2);
      this.plainLine = null;
      return;
    }
    // Any text would pass for the rest of a free-form message, so a blank line ends one.
    this.starts = this.starts.filter(({ found }) => !found?.rule.openEnded);
  }

  private addLogLine(message: Message): void {
    const isTimed = this.clock.advance(message);
    const event: LogLine = {
      type: 'log.line',
      timeUs: this.clock.nowUs,
      line: this.line,
      text: message.text.trimEnd(),
    };
    if (message.level !== undefined) event.level = message.level;
    if (!isTimed) event.untimed = true;
    this.boot.addLine(event);
    this.pending.add(event);
  }

  private readMessage(message: Message, width: number): Start | null {
    const text = normalised(message.text);
    if (!text) return null;

    const { fromKernel } = message;
    if (this.plainLine && !fromKernel) {
      // The plain line before may turn out to be the start of a wrapped message.
      const { text: head, line = 0, timeUs } = this.plainLine;
      this.starts = [startOf(normalised(head), true, line, timeUs, this.plainWidth)];
      this.plainLine = null;
    }
    const found = findRule(text, fromKernel);
    const continued = fromKernel ? null : continuationOf(this.starts, text, found);
    if (continued) {
      const { start } = continued;
      Object.assign(start, { text: continued.text, width, pieces: start.pieces + 1 });
      if (continued.found) this.report(start, continued.found);
      return start;
    }

    const start = startOf(text, fromKernel, this.line, this.clock.nowUs, width);
    if (found) this.report(start, found);
    return start;
  }

  private report(start: Start, found: RuleMatch): void {
    start.found = found;
    found.rule.amend?.(found.match, this.pending);
    for (const [index, fact] of (found.rule.read?.(found.match) ?? []).entries()) {
      const reported = start.events[index];
      if (reported) {
        Object.assign(reported, fact);
        continue;
      }
      const event = Object.assign(fact, { timeUs: start.timeUs, line: start.line });
      start.events.push(event);
      if (this.boot.isNews(event, found.match.input, start.fromKernel)) this.pending.add(event);
    }
  }
}
