import { COLON, DOT, EQUALS, SLOT_COUNT, SPACE, ZERO } from '../../base/text/codes';
import { codesOf, decimalAt, isDigit, slotOf, Spelling, type Codes } from '../../base/text/codes';
import { detach } from '../../base/text/detach';
import { US_PER_SECOND } from '../../base/units';
import type { Line } from '../line-splitter';
import { NS_DIGITS, NS_PER_US, US_DIGITS } from '../time';

/** Tracepoints' names share long beginnings, and this much tells most of them apart. */
const NAME_SAMPLE_LENGTH = 16;
const NS_PER_SECOND = NS_PER_US * US_PER_SECOND;

/** "Xorg-412 (  412) [001] d..1 ", perf's "Xorg 412 [001] ", or the latency layout's "Xorg-412 1d..1 ". */
const TASK_COLUMN =
  /[- ](\d{1,8})(?:\/\d+)? +(?:\((?: *(\d+)|[ -]+)\) +)?(?:\[\d+\]|\d+[.\w]{4,6} )/;
/** The CPU, in brackets or else at the head of the latency layout's flags. */
const CPU_COLUMN = /\[(\d{3,4})\] *(?:[\w.]{4,6} *)?$|-\d+ +(\d{1,4})[.a-zA-Z][.\w]{3,5} +$/;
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

export interface Task {
  name: string;
  pid: number;
  /** The task's process, where the record-tgid option was on. */
  tgid?: number;
}

/** What stands before the time, which is the same for many lines. */
interface Columns {
  spelling: Spelling;
  task: Task | null;
  cpu: number | null;
}

/**
 * A cursor over one line of trace text, reused for every line. All layouts end their columns with
 * "<seconds>.<fraction>: <event>: ", so it looks for that and reads the rest only on demand.
 * Its positions are those in `codes`.
 */
export class TraceLine {
  codes: Codes = new Uint8Array(0);
  /** The same codes, to read four at a time. */
  view: DataView = new DataView(this.codes.buffer);
  end = 0;
  line = 0;
  /** A line without a time takes that of the last line that had one, or else 0. */
  timeUs = NaN;
  isTimed = true;
  /** Some CPU's events of this moment were overwritten, so the lack of an event means nothing. */
  mayLackEvents = false;
  /** Set by `findName` or `takeName`. The two are equal where the line names no event. */
  nameAt = 0;
  nameEnd = 0;
  private text = '';
  /** Where `text` begins in `codes`. It is the line, or a piece of a file that has the line. */
  private textAt = 0;
  private start = 0;
  private timeAt = 0;
  /** Where the last line's time ended, counted from its start. Columns are mostly aligned. */
  private lastColon = 0;
  private scratch = new Uint8Array(0);
  private readonly recentColumns: (Columns | undefined)[] = Array.from({ length: SLOT_COUNT });

  /** Returns whether the text has a trace's time column. */
  read({ text, number, codes, start }: Line): boolean {
    let isPlaced = false;
    let colon = text.indexOf(':');
    for (; colon >= 0 && colon < MAX_COLUMNS_LENGTH; colon = text.indexOf(':', colon + 1)) {
      if (!mayEndTime(text, colon)) continue;
      if (!isPlaced) this.moveTo(text, number, codes ?? this.encode(text), start);
      isPlaced = true;
      if (!this.readSecondsBefore(this.start + colon) && !this.readOtherTime(colon)) continue;
      this.lastColon = colon;
      return this.moveToName(this.start + colon + 1);
    }
    return false;
  }

  /** Returns whether the line has its time where the last one had. No string is made of it. */
  readAligned({ piece, codes, start, end, number }: Line): boolean {
    const colon = start + this.lastColon;
    if (colon >= end || codes?.[colon] !== COLON) return false;
    if (codes !== this.codes || piece !== this.text) this.moveTo(piece, number, codes, 0);
    this.line = number;
    this.start = start;
    this.end = end;
    return this.readSecondsBefore(colon) && this.moveToName(colon + 1);
  }

  /** For an event ("name: fields") whose time, if it has one, stood in another layout. */
  readBare(columns: string, event: string, line: number, timeUs: number | null): void {
    const text = columns + event;
    this.moveTo(text, line, this.encode(text), 0);
    this.timeAt = columns.length;
    this.isTimed = timeUs !== null;
    this.timeUs = timeUs ?? (this.timeUs || 0);
    this.moveToName(columns.length);
  }

  /** Where a cache keeps the kind of event that last began as this one does. */
  get nameSlot(): number {
    return slotOf(this.view, this.nameAt, Math.min(this.end, this.nameAt + NAME_SAMPLE_LENGTH));
  }

  /** Returns whether the event begins with this name and its ": ", which spares `findName`. */
  takeName(label: Spelling): boolean {
    const labelEnd = this.nameAt + label.length;
    if (labelEnd > this.end || !label.isAt(this.view, this.nameAt)) return false;
    this.nameEnd = labelEnd - 2;
    return true;
  }

  findName(qualifiers = 0): void {
    const { codes, end } = this;
    let at = this.nameAt;
    while (at < end && codes[at] !== COLON && codes[at] !== SPACE) at++;
    const isName = at < end && codes[at] === COLON;
    this.nameEnd = isName ? at : this.nameAt;
    if ((isName && codes[at + 1] === SPACE) || qualifiers === MAX_QUALIFIERS) return;
    QUALIFIER.lastIndex = this.nameAt - this.textAt;
    if (!QUALIFIER.test(this.text)) return;
    this.moveToName(this.textAt + QUALIFIER.lastIndex);
    this.findName(qualifiers + 1);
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
    return this.nameAt === this.end || this.codes[this.end - 1] === EQUALS;
  }

  /** Null in an excerpt whose task column was left out. */
  task(): Task | null {
    return this.columns().task;
  }

  cpu(): number | null {
    return this.columns().cpu;
  }

  private columns(): Columns {
    const { view, start, timeAt } = this;
    const slot = slotOf(view, start, timeAt);
    const recent = this.recentColumns[slot];
    const isSame = recent?.spelling.length === timeAt - start && recent.spelling.isAt(view, start);
    if (isSame) return recent;
    const text = detach(this.slice(start, timeAt));
    const [, inBrackets, cpu = inBrackets] = CPU_COLUMN.exec(text) ?? [];
    const parsed = { task: parseTask(text), cpu: cpu === undefined ? null : Number(cpu) };
    return (this.recentColumns[slot] = { spelling: new Spelling(text), ...parsed });
  }

  get wholeText(): string {
    return this.slice(this.start, this.end);
  }

  slice(start: number, end: number): string {
    return this.text.slice(start - this.textAt, end - this.textAt);
  }

  /** The decimal number after `label` (" count="). */
  number(label: string): number | undefined {
    const at = this.slice(this.nameEnd, this.end).indexOf(label);
    return at < 0 ? undefined : decimalAt(this.codes, this.nameEnd + at + label.length, this.end);
  }

  /** For the rarer events, where a pattern is clearer and fast enough. */
  match(pattern: RegExp): RegExpExecArray | null {
    return pattern.exec(this.slice(this.nameEnd, this.end));
  }

  private moveTo(text: string, line: number, codes: Codes, start: number): void {
    this.text = text;
    this.line = line;
    if (codes !== this.codes)
      this.view = new DataView(codes.buffer, codes.byteOffset, codes.length);
    this.codes = codes;
    this.start = this.textAt = start;
    this.end = start + text.length;
  }

  private encode(text: string): Codes {
    if (this.scratch.length < text.length) this.scratch = new Uint8Array(2 * text.length);
    return codesOf(text, this.scratch);
  }

  private readSecondsBefore(colon: number): boolean {
    const { codes, start } = this;
    const inUs = codes[colon - US_DIGITS - 1] === DOT;
    const dot = colon - (inUs ? US_DIGITS : NS_DIGITS) - 1;
    if (dot <= start || codes[dot] !== DOT) return false;
    let fraction = 0;
    for (let at = dot + 1; at < colon; at++) {
      const code = codes[at]!;
      if (!isDigit(code)) return false;
      fraction = fraction * 10 + code - ZERO;
    }
    let first = dot;
    let seconds = 0;
    for (let weight = 1; first > start && isDigit(codes[first - 1]!); weight *= 10) {
      seconds += (codes[--first]! - ZERO) * weight;
    }
    // The seconds of a time of day follow a colon.
    if (first === dot || (first > start && codes[first - 1] === COLON)) return false;

    // In nanoseconds the sum is a float from the start, and V8 need not compile anew at 2^31 µs.
    const wholeNs = seconds * NS_PER_SECOND;
    const timeUs = inUs ? wholeNs / NS_PER_US + fraction : (wholeNs + fraction) / NS_PER_US;
    if (!(timeUs <= Number.MAX_SAFE_INTEGER)) return false;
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
    this.timeUs = isTicks ? this.timeUs || 0 : Number(time[1]);
    return true;
  }

  private moveToName(from: number): true {
    const { codes, end } = this;
    let at = from;
    while (at < end && codes[at] === SPACE) at++;
    this.nameAt = at;
    return true;
  }
}

/** Whether a digit or "us" stands before a colon. Most of a log's colons fail this at once. */
function mayEndTime(text: string, colon: number): boolean {
  if (isDigit(text.charCodeAt(colon - 1))) return true;
  const unit = text[colon - 1] === 's' ? colon - 2 : colon - 3;
  return text[unit] === 'u' && isDigit(text.charCodeAt(unit - 1));
}

function parseTask(columns: string): Task | null {
  const match = TASK_COLUMN.exec(columns);
  if (!match) return null;
  const name = columns.slice(0, match.index).replace(BEFORE_TASK, '').trim();
  const tgid = match[2] === undefined ? undefined : Number(match[2]);
  return { name: `${name}-${match[1]}`, pid: Number(match[1]), tgid };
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
