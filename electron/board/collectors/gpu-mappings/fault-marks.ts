import { remember } from '#core/base/bounded-map';
import type { BenchEvent, EventOf } from '#core/formats/events/index';
import type { TraceLine } from '#core/reading/trace/trace-line';
import type { JobOwners } from './job-owners';

/** How long the log waits for a trace that lags behind it. */
const TRACE_PATIENCE_MS = 2000;
const MAX_MARKS = 1024;

/** lima's message, as the printk:console tracepoint repeats it. */
export const FAULT_MESSAGE_FILTER = 'msg ~ "*page fault at 0x*"';
const FAULT_ADDRESS = /page fault at (0x[\da-f]+)/;

interface Mark {
  address: number;
  timeUs: number;
  space: string | null;
}

/**
 * Gives each GPU fault of the kernel log its exact time and its address space. The log has neither:
 * its clock is known only roughly, and by the time a line is read, the program may have exited and
 * another's job be running. The same message in the trace stands among the jobs and mappings.
 */
export class FaultMarks {
  private readonly marks: Mark[] = [];
  /** A fault follows its line later, once no more of its report can come. */
  private readonly marksByLine = new Map<BenchEvent['line'], Mark>();
  private waiting: BenchEvent[] = [];
  private waitingSinceMs: number | undefined;

  constructor(private readonly owners: JobOwners) {}

  /** For printk:console. */
  read(line: TraceLine): void {
    const address = line.match(FAULT_ADDRESS)?.[1];
    if (!address) return;
    const space = this.owners.spaceOn(line.match(/\bgpmmu\b/) ? 'gp' : 'pp');
    this.marks.push({ address: Number(address), timeUs: line.timeUs, space });
    if (this.marks.length > MAX_MARKS) this.marks.shift();
  }

  /** Returns the log's events that are ready. They keep their order, so all wait behind a fault. */
  place(logged: BenchEvent[], atOnce: boolean, nowMs = performance.now()): BenchEvent[] {
    this.waiting = this.waiting.concat(logged);
    const messages = this.waiting.filter(isFaultMessage);
    if (!atOnce && messages.length > this.marks.length) {
      this.waitingSinceMs ??= nowMs;
      if (nowMs - this.waitingSinceMs < TRACE_PATIENCE_MS) return [];
    }
    this.waitingSinceMs = undefined;
    for (const message of messages) this.takeMarkOf(message);
    return this.restamp(this.waiting.splice(0));
  }

  private takeMarkOf({ text, line }: EventOf<'log.line'>): void {
    const address = Number(FAULT_ADDRESS.exec(text)?.[1]);
    const index = this.marks.findIndex((mark) => mark.address === address);
    const mark = this.marks.splice(0, index + 1).at(-1);
    if (mark) remember(this.marksByLine, line, mark);
  }

  /** Goes backwards, since what the log said before a fault happened no later than it. */
  private restamp(events: BenchEvent[]): BenchEvent[] {
    let nextFaultUs = Infinity;
    for (const event of events.toReversed()) {
      const mark = this.marksByLine.get(event.line);
      event.timeUs = mark?.timeUs ?? Math.min(event.timeUs, nextFaultUs);
      if (mark && event.type === 'log.line') nextFaultUs = mark.timeUs;
      if (mark && event.type === 'mmu.fault') event.space = mark.space;
    }
    return events;
  }
}

function isFaultMessage(event: BenchEvent): event is EventOf<'log.line'> {
  return event.type === 'log.line' && FAULT_ADDRESS.test(event.text);
}
