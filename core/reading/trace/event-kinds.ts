import { detach } from '../../base/text/detach';
import { SLOT_COUNT, Spelling } from '../../base/text/codes';
import type { TraceHandler, TraceLine } from './trace-line';

/** A kernel has some two thousand tracepoints. A damaged trace could name any number. */
const MAX_KINDS = 4096;
const MAX_NAME_LENGTH = 80;

/** One tracepoint, and how many of its events a trace has had. */
export interface EventKind {
  name: string;
  /** The name and its ": ". */
  label: Spelling;
  /** Undefined for a kind that is only counted. */
  handle: TraceHandler | undefined;
  /** The reader of this tracepoint computes durations from it. */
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
  private readonly recent: (EventKind | undefined)[] = Array.from({ length: SLOT_COUNT });

  add(name: string, handle?: TraceHandler, needsClock = false): EventKind {
    if (this.all.length >= MAX_KINDS || name.length > MAX_NAME_LENGTH) return this.overflow;
    const kind = newKind(name, handle, needsClock);
    this.all.push(kind);
    this.byLength[name.length]!.push(kind);
    return kind;
  }

  /** Also finds where the line's name ends. Undefined for a name that is new. */
  find(line: TraceLine): EventKind | undefined {
    const slot = line.nameSlot;
    const recent = this.recent[slot];
    return recent && line.takeName(recent.label) ? recent : this.search(line, slot);
  }

  addFrom(line: TraceLine): EventKind {
    return this.add(detach(line.slice(line.nameAt, line.nameEnd)));
  }

  /** Whether a text begins with the name of a kind that is read, and a colon. */
  begins(text: string): boolean {
    const length = text.indexOf(':');
    if (length < 0 || length > MAX_NAME_LENGTH) return false;
    const initial = text[0];
    return this.byLength[length]!.some(
      ({ name, handle }) => handle && name[0] === initial && text.startsWith(name),
    );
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

  private search(line: TraceLine, slot: number): EventKind | undefined {
    line.findName();
    const length = line.nameEnd - line.nameAt;
    if (length === 0) return this.nameless;
    if (length > MAX_NAME_LENGTH) return this.overflow;
    const name = line.slice(line.nameAt, line.nameEnd);
    return (this.recent[slot] = this.byLength[length]!.find((kind) => kind.name === name));
  }
}

function newKind(name: string, handle?: TraceHandler, needsClock = false): EventKind {
  return { name, label: new Spelling(`${name}: `), handle, needsClock, count: 0 };
}
