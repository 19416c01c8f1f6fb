import type { CpuRecord } from '../../../capture/cpu-time';
import type { EventOf } from '../../../formats/events';

/** Some seconds of the busiest scheduler. Only the later half is kept. */
const MAX_EVENTS = 100_000;

function keep<Event>(events: Event[], event: Event): void {
  if (events.push(event) > MAX_EVENTS) events.splice(0, MAX_EVENTS / 2);
}

function dropBefore(events: { timeUs: number }[], timeUs: number): void {
  const first = events.findIndex((event) => event.timeUs >= timeUs);
  events.splice(0, first < 0 ? events.length : first);
}

/** The scheduler's events and the CMA requests of the frames that have yet to be judged. */
export class RecentCpu implements CpuRecord {
  readonly runs: CpuRecord['runs'] = [];
  readonly requests: CpuRecord['requests'] = [];

  add(event: EventOf<'cpu.run' | 'cma.alloc'>): void {
    if (event.type === 'cpu.run') keep(this.runs, event);
    else if (this.runs.length > 0) keep(this.requests, event);
  }

  dropBefore(timeUs: number): void {
    if (this.runs.length === 0) return;
    dropBefore(this.runs, timeUs);
    dropBefore(this.requests, timeUs);
  }
}
