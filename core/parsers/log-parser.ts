import type { BenchEvent, EventOf, EventSink } from '../events';
import { KIB } from '../units';
import { BootState } from './log/boot-state';
import { findRule } from './log/matching';
import type { RuleMatch } from './log/matching';
import { Outbox } from './log/outbox';
import { splitMessages } from './log/prefixes';
import type { Message } from './log/prefixes';
import { LogClock } from './log/wall-clock';
import { cleanTerminalText } from './terminal-text';

/** Rules read no further than this, which bounds the time that any line can take. */
const MAX_MESSAGE_LENGTH = 8 * KIB;
const MAX_PIECES = 4;
/** Mail wraps a line when its next word would pass a column in this range. */
const MAIL_WIDTH = { min: 60, max: 100 };
/** A terminal wraps here, even within a word. */
const TERMINAL_WIDTH = 80;
/** The " SUBSYSTEM=platform" lines that follow a /dev/kmsg record. */
const RECORD_PROPERTY = /^ [A-Z_]+=/;

/** A message that the next line may continue. */
interface Start {
  text: string;
  fromKernel: boolean;
  line: number;
  timeUs: number;
  pieces: number;
  /** Of the line on which it stopped. */
  width: number;
  found: RuleMatch | null;
  /** One for each fact of `found`. */
  events: BenchEvent[];
}

/**
 * Turns kernel, boot-loader and console text into events, in the order of their lines.
 * An event waits for the few lines that may add to it, so call `flush` when the input pauses.
 */
export class LogParser {
  private readonly outbox: Outbox;
  private readonly boot: BootState;
  private readonly clock = new LogClock();
  private line = 0;
  private afterRecord = false;
  /** The last message, and before it the one that it cut into. */
  private starts: Start[] = [];

  constructor(onEvent: EventSink) {
    this.outbox = new Outbox(onEvent);
    this.boot = new BootState(this.outbox);
  }

  pushLine(text: string, lineNumber = this.line + 1): void {
    this.line = lineNumber;
    if (this.afterRecord && RECORD_PROPERTY.test(text)) return;
    const cleaned = cleanTerminalText(text);
    const starts: Start[] = [];
    for (const message of splitMessages(cleaned)) {
      this.afterRecord = message.isRecord === true;
      this.addLogLine(message);
      const start = this.readMessage(message, cleaned.length);
      if (start) starts.unshift(start);
      this.outbox.advance();
    }
    if (starts.length > 0) this.starts = starts.slice(0, 2);
  }

  /** Hands on what is waiting. Parsing can go on afterwards, and reports nothing twice. */
  flush(): void {
    this.outbox.flush();
    this.starts = this.starts.filter(({ found }) => !found);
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
    this.outbox.add(event);
  }

  private readMessage(message: Message, width: number): Start | null {
    const text = message.text
      .slice(0, MAX_MESSAGE_LENGTH)
      .replace(/\s{2,}|\t|=(?:20|09)$/g, ' ')
      .trim();
    if (!text) return null;

    const { fromKernel } = message;
    const found = findRule(text, fromKernel);
    for (const start of fromKernel ? [] : this.starts) {
      if (this.continueMessage(start, text, found)) return Object.assign(start, { width });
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

  /** Takes `rest` as more of `start` if they make more sense together. */
  private continueMessage(start: Start, rest: string, alone: RuleMatch | null): boolean {
    if (start.pieces >= MAX_PIECES || (alone && start.found)) return false;
    const joinings = joiningsOf(start, rest);
    const found = start.found
      ? extend(start, start.found, joinings, rest)
      : complete(start, joinings);
    if (found) {
      start.text = found.match.input;
      this.report(start, found);
    } else if (!alone && !start.found && start.fromKernel && looksWrapped(start, rest)) {
      start.text = joinings[0] ?? rest;
    } else {
      return false;
    }
    start.pieces++;
    return true;
  }

  private report(start: Start, found: RuleMatch): void {
    start.found = found;
    found.rule.amend?.(found.match, this.outbox);
    for (const [index, fact] of (found.rule.read?.(found.match) ?? []).entries()) {
      const reported = start.events[index];
      if (reported) {
        Object.assign(reported, fact);
        continue;
      }
      const event = { ...fact, timeUs: start.timeUs, line: start.line };
      start.events.push(event);
      if (this.boot.isNews(event)) this.outbox.add(event);
    }
  }
}

function looksWrapped({ width }: Start, rest: string): boolean {
  const firstWord = rest.split(' ', 1)[0] ?? '';
  return width <= MAIL_WIDTH.max && width + firstWord.length >= MAIL_WIDTH.min;
}

/** The ways in which the two may have been one text, the likeliest first. */
function joiningsOf({ text, width, found }: Start, rest: string): string[] {
  // Quoted-printable mail marks its own breaks.
  if (text.endsWith('=')) return [text.slice(0, -1) + rest, `${text} ${rest}`];
  const mayBreakWords = !found || width === TERMINAL_WIDTH;
  return mayBreakWords ? [`${text} ${rest}`, text + rest] : [`${text} ${rest}`];
}

/** A message that meant nothing may be complete now. */
function complete({ text, fromKernel }: Start, joinings: string[]): RuleMatch | null {
  for (const joined of joinings) {
    const found = findRule(joined, fromKernel, text.length);
    if (found) return found;
  }
  return null;
}

/** A message that was understood may have more to it. */
function extend(
  start: Start,
  known: RuleMatch,
  joinings: string[],
  rest: string,
): RuleMatch | null {
  const { rule } = known;
  if (rule.openEnded && !(start.fromKernel && looksWrapped(start, rest))) return null;
  let longest = known.match;
  for (const joined of joinings) {
    const match = rule.pattern.exec(joined);
    if (match && match[0].length > longest[0].length) longest = match;
  }
  return longest === known.match ? null : { rule, match: longest };
}
