import { codesOf, spells } from './codes';
import type { Codes } from './codes';
import { detach } from './trace-line';
import type { TraceHandler, TraceLine } from './trace-line';

/** A kernel has some two thousand tracepoints. A damaged trace could name any number. */
const MAX_KINDS = 4096;
const MAX_NAME_LENGTH = 80;

/** One tracepoint, and how many of its events a trace has had. */
export interface EventKind {
  name: string;
  codes: Codes;
  /** Undefined for a kind that is only counted. */
  handle: TraceHandler | undefined;
  /** What its reader makes of it are durations. */
  needsClock: boolean;
  count: number;
}

/** Finds the kind of a line's event, without making a string of its name. */
export class EventKinds {
  /** For the function tracers' lines, which name no event. */
  readonly nameless = newKind('function calls');
  private readonly overflow = newKind('others');
  private readonly all = [this.nameless, this.overflow];
  private readonly byLength: EventKind[][] = Array.from({ length: MAX_NAME_LENGTH + 1 }, () => []);

  add(name: string, handle?: TraceHandler, needsClock = false): EventKind {
    if (this.all.length >= MAX_KINDS || name.length > MAX_NAME_LENGTH) return this.overflow;
    const kind = newKind(name, handle, needsClock);
    this.all.push(kind);
    this.byLength[name.length]!.push(kind);
    return kind;
  }

  /** Undefined for a name that is new. */
  find({ codes, nameAt, nameEnd }: TraceLine): EventKind | undefined {
    if (nameEnd === nameAt) return this.nameless;
    if (nameEnd - nameAt > MAX_NAME_LENGTH) return this.overflow;
    const candidates = this.byLength[nameEnd - nameAt]!;
    for (let index = 0; index < candidates.length; index++) {
      if (spells(codes, nameAt, nameEnd, candidates[index]!.codes)) return candidates[index];
    }
    return undefined;
  }

  addFrom(line: TraceLine): EventKind {
    return this.add(detach(line.slice(line.nameAt, line.nameEnd)));
  }

  /** Whether a text begins with the name of a kind that is read, and a colon. */
  begins(text: string): boolean {
    const length = text.indexOf(':');
    if (length < 0 || length > MAX_NAME_LENGTH) return false;
    return this.byLength[length]!.some(({ name, handle }) => handle && text.startsWith(name));
  }

  get eventCount(): number {
    return this.all.reduce((sum, { count }) => sum + count, 0);
  }

  /** The commonest first. */
  unread(): { name: string; count: number }[] {
    return this.all
      .filter(({ handle, count }) => !handle && count > 0)
      .map(({ name, count }) => ({ name, count }))
      .sort((a, b) => b.count - a.count);
  }
}

function newKind(name: string, handle?: TraceHandler, needsClock = false): EventKind {
  return { name, codes: codesOf(name), handle, needsClock, count: 0 };
}
