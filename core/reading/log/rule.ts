import type { BenchEvent, EventOf, EventType } from '../../formats/events';

type Unplaced<Event> = Event extends BenchEvent ? Omit<Event, 'timeUs' | 'line'> : never;

/** An event, before it is given its time and line. */
export type Fact = Unplaced<BenchEvent>;

/** The events of the last few lines, to which the rest of a report may still add. */
export interface OpenReports {
  latest<Type extends EventType>(type: Type): EventOf<Type> | undefined;
}

/** One kind of message. Its text has no prefixes, and single spaces only. */
export interface Rule {
  /** Text that every match holds. It spares most lines the pattern. */
  key: string;
  pattern: RegExp;
  /** The pattern takes the rest of the line, so the next is added only if it is clearly wrapped. */
  openEnded?: boolean;
  /** What the message reports. It is read again if the message turns out to go on. */
  read?: (match: RegExpExecArray) => Fact[];
  /** What the message adds to an earlier one. Doing it twice must change nothing. */
  amend?: (match: RegExpExecArray, reports: OpenReports) => void;
}

/** Joins patterns, so that a long one can be written in commented parts. */
export function sequence(...parts: RegExp[]): RegExp {
  return new RegExp(parts.map((part) => part.source).join(''));
}

/** 52 bits: more than any device can address, and still exact as a number. */
const MAX_HEX_DIGITS = 13;

export function hex(digits = ''): number {
  return parseInt(digits.slice(-MAX_HEX_DIGITS), 16);
}

/** "lima 13000000.gpu: mmu resume" → "13000000.gpu" */
export function deviceOf(text: string): string | null {
  return /(?:^| )[\w,.-]{1,40} (?=\S{0,60}[\d.:-])([\w,.:@-]{1,80}): /.exec(text)?.[1] ?? null;
}

export function accessOf(word: string | undefined): 'read' | 'write' | null {
  if (!word) return null;
  return /^(?:read|AR)$/i.test(word) ? 'read' : 'write';
}
