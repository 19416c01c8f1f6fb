import { NS_PER_US } from '../time';
import { Code, codesOf, decimalAt, isDigit, spells } from './codes';
import type { Codes } from './codes';

const US_DIGITS = 6;
const NS_DIGITS = 9;

/** "Xorg-412 (  412) [001] d..1 ", perf's "Xorg 412 [001] ", or the latency layout's "Xorg-412 1d..1 ". */
const TASK_COLUMN = /[- ](\d{1,8})(?:\/\d+)? +(?:\([ \d-]+\) +)?(?:\[\d+\]|\d+[.\w]{4,6} )/;
/** The latency layout's time, with its mark for a long delay: "1234us+". */
const LATENCY_TIME = / (\d{1,15})us[ +!#*@$]?$/;
/** A clock such as "counter" or "x86-tsc" gives a bare number, so the columns before must vouch. */
const TICKS = /-\d{1,8} +(?:\([ \d-]+\) +)?\[\d{3,4}\] *(?:[\w.]{4,6} +)?(\d{1,20})$/;
/** No columns are longer, even behind a console's prefixes. */
const MAX_COLUMNS_LENGTH = 200;
/** Mail quoting, a console's time, or the name that trace-cmd gives an instance. */
const BEFORE_TASK = /^[\s>]*(?:\[[^\]]{1,40}\] +)?(?:\w+: +)?/;
/** What perf ("cma:") and `trace-cmd report --ts-diff` ("(+12) ") put before the event's name. */
const QUALIFIER = /\(\+\d+\) +|\w+:(?=\w+:)/y;
const MAX_QUALIFIERS = 2;
const MAX_NAMES = 4096;

export interface Task {
  name: string;
  pid: number;
}

/** What stands before the time, which is the same for many lines. */
interface Columns {
  codes: Codes;
  task: Task | null;
}

/**
 * A cursor over one line of trace text, reused for every line. All layouts end their columns with
 * "<seconds>.<fraction>: <event>: ", so it looks for that and reads the rest only on demand.
 * Its positions are those in `codes`.
 */
export class TraceLine {
  codes: Codes = new Uint8Array(0);
  end = 0;
  line = 0;
  /** Where the line has no time, that of the last one which had. */
  timeUs = 0;
  isTimed = true;
  /** Some CPU's events of this moment were overwritten, so the lack of an event means nothing. */
  mayLackEvents = false;
  /** These two are equal where the line names no event. */
  nameAt = 0;
  nameEnd = 0;
  private text = '';
  private start = 0;
  private timeAt = 0;
  /** Where the last line's time ended, counted from its start. Columns are mostly aligned. */
  private lastColon = 0;
  private scratch = new Uint8Array(0);
  private readonly tasks = new Map<string, Columns>();
  private lastColumns: Columns = { codes: codesOf(''), task: null };

  /** Returns whether the text has a trace's time column. */
  read(text: string, line: number, codes?: Codes, start = 0): boolean {
    if (codes) {
      this.moveTo(text, line, codes, start);
      const colon = start + this.lastColon;
      const isAligned = colon < this.end && codes[colon] === Code.Colon;
      if (isAligned && this.readSecondsBefore(colon)) return this.findName(colon + 1);
    }
    let colon = text.indexOf(':');
    for (; colon >= 0 && colon < MAX_COLUMNS_LENGTH; colon = text.indexOf(':', colon + 1)) {
      if (!mayEndTime(text, colon)) continue;
      if (!codes) this.moveTo(text, line, (codes = this.encode(text)), 0);
      if (!this.readSecondsBefore(this.start + colon) && !this.readOtherTime(colon)) continue;
      this.lastColon = colon;
      return this.findName(this.start + colon + 1);
    }
    return false;
  }

  /** For an event ("name: fields") whose time, if it has one, stood in another layout. */
  readBare(columns: string, event: string, line: number, timeUs: number | null): void {
    const text = columns + event;
    this.moveTo(text, line, this.encode(text), 0);
    this.timeAt = columns.length;
    this.isTimed = timeUs !== null;
    this.timeUs = timeUs ?? this.timeUs;
    this.findName(columns.length);
  }

  /** Takes another text for the same line, which differs only after the event's name. */
  replaceText(text: string): void {
    this.timeAt -= this.start;
    this.nameAt -= this.start;
    this.nameEnd -= this.start;
    this.moveTo(text, this.line, this.encode(text), 0);
  }

  /** The line ends before the event's name does. */
  get endsEarly(): boolean {
    return this.nameAt === this.end || this.text.endsWith('=');
  }

  /** Null in an excerpt whose task column was left out. */
  task(): Task | null {
    if (!spells(this.codes, this.start, this.timeAt, this.lastColumns.codes)) {
      const text = this.slice(this.start, this.timeAt);
      this.lastColumns = this.tasks.get(text) ?? this.addColumns(detach(text));
    }
    return this.lastColumns.task;
  }

  slice(start: number, end: number): string {
    return this.text.slice(start - this.start, end - this.start);
  }

  /** The decimal number after `label` (" count="). */
  number(label: string): number | undefined {
    const at = this.text.indexOf(label, this.nameEnd - this.start);
    return at < 0 ? undefined : decimalAt(this.codes, this.start + at + label.length, this.end);
  }

  /** For the rarer events, where a pattern is clearer and fast enough. */
  match(pattern: RegExp): RegExpExecArray | null {
    return pattern.exec(this.slice(this.nameEnd, this.end));
  }

  private moveTo(text: string, line: number, codes: Codes, start: number): void {
    this.text = text;
    this.line = line;
    this.codes = codes;
    this.start = start;
    this.end = start + text.length;
  }

  private encode(text: string): Codes {
    if (this.scratch.length < text.length) this.scratch = new Uint8Array(2 * text.length);
    return codesOf(text, this.scratch);
  }

  private addColumns(text: string): Columns {
    if (this.tasks.size >= MAX_NAMES) this.tasks.clear();
    const columns = { codes: codesOf(text), task: parseTask(text) };
    this.tasks.set(text, columns);
    return columns;
  }

  private readSecondsBefore(colon: number): boolean {
    const { codes, start } = this;
    const inUs = codes[colon - US_DIGITS - 1] === Code.Dot;
    const dot = colon - (inUs ? US_DIGITS : NS_DIGITS) - 1;
    if (dot <= start || codes[dot] !== Code.Dot) return false;
    let first = dot;
    while (first > start && isDigit(codes[first - 1]!)) first--;
    // The seconds of a time of day follow a colon.
    if (first === dot || (first > start && codes[first - 1] === Code.Colon)) return false;

    let ticks = 0;
    for (let at = first; at < colon; at++) {
      const code: Code = codes[at]!;
      if (isDigit(code)) ticks = ticks * 10 + code - Code.Zero;
      else if (at !== dot) return false;
    }
    const timeUs = inUs ? ticks : ticks / NS_PER_US;
    if (timeUs > Number.MAX_SAFE_INTEGER) return false;
    this.timeAt = first;
    this.timeUs = timeUs;
    this.isTimed = true;
    return true;
  }

  private readOtherTime(colon: number): boolean {
    const { text } = this;
    let first = colon;
    while (first > 0 && isDigit(text.charCodeAt(first - 1))) first--;
    const isTicks = first < colon;
    if (text[colon + 1] !== ' ' || (isTicks && !/[ \]]/.test(text[first - 1] ?? ''))) return false;
    const time = (isTicks ? TICKS : LATENCY_TIME).exec(text.slice(0, colon));
    if (!time) return false;
    this.timeAt = this.start + (isTicks ? first : time.index + 1);
    this.isTimed = !isTicks;
    if (!isTicks) this.timeUs = Number(time[1]);
    return true;
  }

  private findName(from: number, qualifiers = 0): true {
    const { codes, end } = this;
    let at = from;
    while (at < end && codes[at] === Code.Space) at++;
    this.nameAt = at;
    let code = 0;
    while (at < end && (code = codes[at]!) !== Code.Colon && code !== Code.Space) at++;
    const isName = at < end && code === Code.Colon;
    this.nameEnd = isName ? at : this.nameAt;
    if ((isName && codes[at + 1] === Code.Space) || qualifiers === MAX_QUALIFIERS) return true;
    QUALIFIER.lastIndex = this.nameAt - this.start;
    return (
      !QUALIFIER.test(this.text) || this.findName(this.start + QUALIFIER.lastIndex, qualifiers + 1)
    );
  }
}

/** Whether a digit or "us" stands before a colon. Most of a log's colons fail this at once. */
function mayEndTime(text: string, colon: number): boolean {
  if (isDigit(text.charCodeAt(colon - 1))) return true;
  const unit = text.charCodeAt(colon - 1) === Code.LetterS ? colon - 2 : colon - 3;
  return text.charCodeAt(unit) === Code.LetterU && isDigit(text.charCodeAt(unit - 1));
}

/** A slice keeps the whole chunk that it was cut from in memory; this copy does not. */
export function detach(text: string): string {
  return Array.from(text).join('');
}

function parseTask(columns: string): Task | null {
  const match = TASK_COLUMN.exec(columns);
  if (!match) return null;
  const name = columns.slice(0, match.index).replace(BEFORE_TASK, '').trim();
  return { name: `${name}-${match[1]}`, pid: Number(match[1]) };
}

/** Reads one kind of event. False says that its fields were not all there. */
export type TraceHandler = (line: TraceLine) => boolean | void;

/** What remembers things between events. `sources.ts` says which method reads which tracepoint. */
export interface TraceReader {
  /** Events were lost, so what is open can no longer be paired. */
  forget?(): void;
  /** The trace has ended at this time. */
  end?(timeUs: number): void;
}
