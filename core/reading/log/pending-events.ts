import type { BenchEvent, EventOf, EventSink, EventType } from '../../formats/events';
import type { OpenReports } from './rule';

/** How many more messages may add to an event. Other drivers print in between. */
const REPORT_LENGTHS: Partial<Record<EventType, number>> = {
  'log.line': 0,
  'cma.area': 4,
  'cma.alloc': 8,
  'gpu.timeout': 4,
  'mmu.fault': 12,
  'kernel.oops': 40,
};
/** Any message may be wrapped. */
const WRAPPED_LENGTH = 3;
/** However often a report is added to. */
const MAX_REPORT_LENGTH = 200;

interface Entry {
  event: BenchEvent;
  addedAt: number;
  openUntil: number;
}

/** Holds each event while its report may go on, and those behind it, so that order is kept. */
export class PendingEvents implements OpenReports {
  private entries: Entry[] = [];
  private messageCount = 0;

  constructor(private readonly onEvent: EventSink) {}

  add(event: BenchEvent): void {
    this.entries.push({ event, addedAt: this.messageCount, openUntil: this.deadlineOf(event) });
  }

  /** Adds the line of a message that reports nothing, and advances past that message. */
  addLast(line: EventOf<'log.line'>): void {
    if (this.entries.length === 0) this.onEvent(line);
    else this.add(line);
    this.advance();
  }

  /** Asking keeps the report open, since more of it has just come. */
  latest<Type extends EventType>(type: Type): EventOf<Type> | undefined {
    const entry = this.entries.findLast(({ event }) => event.type === type);
    if (!entry || entry.openUntil < this.messageCount) return undefined;
    entry.openUntil = Math.min(this.deadlineOf(entry.event), entry.addedAt + MAX_REPORT_LENGTH);
    return entry.event as EventOf<Type>;
  }

  /** Call after each message. */
  advance(): void {
    while (this.entries[0] && this.entries[0].openUntil <= this.messageCount) {
      this.onEvent(this.entries.shift()!.event);
    }
    this.messageCount++;
  }

  flush(): void {
    for (const { event } of this.entries.splice(0)) this.onEvent(event);
  }

  private deadlineOf(event: BenchEvent): number {
    return this.messageCount + (REPORT_LENGTHS[event.type] ?? WRAPPED_LENGTH);
  }
}
