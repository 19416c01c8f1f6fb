import { US_PER_SECOND } from '../../units';
import { NS_PER_US } from '../time';

const [SPACE, TAB, DOT, COMMA, COLON, ZERO, NINE] = Array.from(' \t.,:09', (character) =>
  character.charCodeAt(0),
) as [number, number, number, number, number, number, number];

const US_DIGITS = 6;
const NS_DIGITS = 9;

/** "Xorg-412 (  412) [001] d..1 ", perf's "Xorg 412 [001] ", or the latency layout's "Xorg-412 1d..1 ". */
const TASK_COLUMN = /[- ](\d{1,8})(?:\/\d+)? +(?:\([ \d-]+\) +)?(?:\[\d+\]|\d+[.\w]{4,6} )/;
/** The latency layout's time, with its mark for a long delay: "1234us+: ". */
const LATENCY_TIME = / (\d{1,15})us[ +!#*@$]?: /;
/** Mail quoting, a console's time, or the name that trace-cmd gives an instance. */
const BEFORE_TASK = /^[\s>]*(?:\[[ \d.]+\] +)?(?:\w+: +)?/;
const MAX_NAMES = 4096;

function isDigit(code: number): boolean {
  return code >= ZERO && code <= NINE;
}

export interface Task {
  name: string;
  pid: number;
}

/**
 * A cursor over one line of trace text, reused for every line. All layouts end their columns with
 * "<seconds>.<fraction>: <event>: ", so it looks for that and reads the rest only on demand.
 */
export class TraceLine {
  text = '';
  line = 0;
  timeUs = 0;
  /** Where the event's name starts. */
  eventAt = 0;
  private timeAt = 0;
  private readonly tasks = new Map<string, Task | null>();

  /** Returns whether the text has a trace's time column. */
  read(text: string, line: number): boolean {
    this.text = text;
    this.line = line;
    for (let colon = text.indexOf(':'); colon >= 0; colon = text.indexOf(':', colon + 1)) {
      if (this.readTimeBefore(colon)) return this.findEvent(colon + 1);
    }
    const latency = LATENCY_TIME.exec(text);
    if (!latency) return false;
    this.timeAt = latency.index + 1;
    this.timeUs = Number(latency[1]);
    return this.findEvent(latency.index + latency[0].length);
  }

  /** Null in an excerpt whose task column was left out. */
  task(): Task | null {
    const columns = this.text.slice(0, this.timeAt);
    let task = this.tasks.get(columns);
    if (task === undefined) {
      if (this.tasks.size >= MAX_NAMES) this.tasks.clear();
      const copy = detach(columns);
      task = parseTask(copy);
      this.tasks.set(copy, task);
    }
    return task;
  }

  /** Where the value after `label` ("ring=") starts, or -1. */
  find(label: string, from = this.eventAt): number {
    const at = this.text.indexOf(label, from);
    return at < 0 ? at : at + label.length;
  }

  /** Where the value that starts at `at` ends. */
  endOf(at: number): number {
    const { text } = this;
    let end = at;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === COMMA || code === SPACE) break;
    }
    return end;
  }

  /** The decimal number after `label`. */
  number(label: string): number | undefined {
    const { text } = this;
    let at = this.find(label);
    if (at < 0 || !isDigit(text.charCodeAt(at))) return undefined;
    let value = 0;
    for (; at < text.length && isDigit(text.charCodeAt(at)); at++) {
      value = value * 10 + text.charCodeAt(at) - ZERO;
    }
    return Number.isSafeInteger(value) ? value : undefined;
  }

  /** For the rarer events, where a pattern is clearer and fast enough. */
  match(pattern: RegExp): RegExpExecArray | null {
    return pattern.exec(this.text.slice(this.eventAt));
  }

  private readTimeBefore(colon: number): boolean {
    const { text } = this;
    let at = colon - 1;
    let fraction = 0;
    let scale = 1;
    for (; at > 0 && isDigit(text.charCodeAt(at)); at--, scale *= 10) {
      fraction += (text.charCodeAt(at) - ZERO) * scale;
    }
    const digits = colon - 1 - at;
    if ((digits !== US_DIGITS && digits !== NS_DIGITS) || text.charCodeAt(at) !== DOT) return false;

    let seconds = 0;
    for (at--, scale = 1; at >= 0 && isDigit(text.charCodeAt(at)); at--, scale *= 10) {
      seconds += (text.charCodeAt(at) - ZERO) * scale;
    }
    // The seconds of a time of day follow a colon.
    if (!Number.isSafeInteger(seconds) || (at >= 0 && text.charCodeAt(at) === COLON)) return false;
    this.timeAt = at + 1;
    this.timeUs =
      seconds * US_PER_SECOND + (digits === US_DIGITS ? fraction : fraction / NS_PER_US);
    return true;
  }

  private findEvent(from: number): boolean {
    let at = from;
    while (this.text.charCodeAt(at) === SPACE || this.text.charCodeAt(at) === TAB) at++;
    this.eventAt = at;
    return true;
  }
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

/** A family of tracepoints, and what it remembers between their events. */
export interface TraceReader {
  handlers: Record<string, TraceHandler>;
  /** Events were lost, so what is open can no longer be paired. */
  forget?(): void;
  /** The trace has ended at this time. */
  end?(timeUs: number): void;
}
