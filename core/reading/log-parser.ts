import type { EventOf, EventSink } from '../formats/events';
import { KIB } from '../base/units';
import { BootState } from './log/boot-state';
import { readLavaEntry } from './log/lava';
import { findRule } from './log/matching';
import type { RuleMatch } from './log/matching';
import { PastedBufinfo } from './log/pasted-bufinfo';
import { PendingEvents } from './log/pending-events';
import { splitMessages } from './log/prefixes';
import type { Message } from './log/usual-prefix';
import { LogClock, parseWallTime, type WallTime } from './log/wall-clock';
import { continuationOf } from './log/wrapping';
import type { Start } from './log/wrapping';
import { cleanTerminalText } from './terminal-text';

/** Rules read no further than this, which bounds the time that any line can take. */
const MAX_MESSAGE_LENGTH = 8 * KIB;
/** Quoted-printable mail writes some spaces, and "=" itself, as "=" and a code. */
const SPACING = /\s{2,}|\t|=(?:20|09)$/g;
/** The " SUBSYSTEM=platform" lines that follow a /dev/kmsg record. */
const RECORD_PROPERTY = /^ [A-Z_]+=/;

/**
 * Turns kernel, boot-loader and console text into events, in the order of their lines.
 * An event waits for the few lines that may add to it, so call `flush` when the input pauses.
 */
export class LogParser {
  private readonly pending: PendingEvents;
  private readonly boot: BootState;
  private readonly bufinfo: PastedBufinfo;
  private readonly clock = new LogClock();
  private line = 0;
  private afterRecord = false;
  /** The last message, and before it the one that it cut into. */
  private starts: Start[] = [];

  constructor(onEvent: EventSink) {
    this.pending = new PendingEvents(onEvent);
    this.boot = new BootState(this.pending);
    this.bufinfo = new PastedBufinfo((event) => this.pending.add(event));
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
    if (starts.length > 0) this.starts = starts.slice(0, 2);
    // Any text would pass for the rest of a free-form message, so a blank line ends one.
    else this.starts = this.starts.filter(({ found }) => !found?.rule.openEnded);
  }

  private addLogLine(message: Message): void {
    const isTimed = this.clock.advance(message);
    const event: EventOf<'log.line'> = {
      type: 'log.line',
      timeUs: this.clock.nowUs,
      line: this.line,
      text: message.text.trimEnd(),
    };
    if (message.level !== undefined) event.level = message.level;
    if (!isTimed) event.untimed = true;
    this.pending.add(event);
  }

  private readMessage(message: Message, width: number): Start | null {
    const text = message.text
      .slice(0, MAX_MESSAGE_LENGTH)
      .replace(SPACING, ' ')
      .replaceAll('=3D', '=')
      .trim();
    if (!text) return null;

    const { fromKernel } = message;
    const found = findRule(text, fromKernel);
    const continued = fromKernel ? null : continuationOf(this.starts, text, found);
    if (continued) {
      const { start } = continued;
      Object.assign(start, { text: continued.text, width, pieces: start.pieces + 1 });
      if (continued.found) this.report(start, continued.found);
      return start;
    }

    const { line, clock } = this;
    const start = {
      text,
      fromKernel,
      line,
      timeUs: clock.nowUs,
      pieces: 1,
      width,
      found,
      events: [],
    };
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
      const event = { ...fact, timeUs: start.timeUs, line: start.line };
      start.events.push(event);
      if (this.boot.isNews(event, found.match.input, start.fromKernel)) this.pending.add(event);
    }
  }
}
