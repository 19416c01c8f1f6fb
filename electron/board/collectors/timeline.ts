import type { BenchEvent, EventSink, EventType } from '#core/formats/events/index';
import { US_PER_MS } from '#core/base/units';

/** These leave no state behind, and would only mislead if they were moved to another time. */
const ONLY_TIMINGS: EventType[] = ['cpu.run', 'gpu.job', 'gpu.frame', 'gpu.wait', 'trace.event'];

/** Gathers events stamped by the board's clock, and hands them on in order, counted from 0. */
export class Timeline {
  private pending: BenchEvent[] = [];
  private originUs: number | undefined;
  private latestUs = 0;
  private latestHeardAtMs = performance.now();
  private isClosed = false;

  constructor(private readonly onEvent: EventSink) {}

  readonly add: EventSink = (event) => {
    this.pending.push(event);
    this.advanceTo(event.timeUs);
  };

  /** The latest moment of which the board has told. */
  get knownUs(): number {
    return this.latestUs;
  }

  /** How long ago that was, by our own clock. */
  get silentUs(): number {
    return (performance.now() - this.latestHeardAtMs) * US_PER_MS;
  }

  advanceTo(timeUs: number): void {
    if (timeUs <= this.latestUs) return;
    this.latestUs = timeUs;
    this.latestHeardAtMs = performance.now();
  }

  /** Nothing is handed on before this. What changed earlier is put at 0, after the opening. */
  begin(originUs: number, opening: BenchEvent[]): void {
    this.originUs = originUs;
    this.advanceTo(originUs);
    for (const event of opening) this.onEvent({ ...event, timeUs: 0 });
  }

  flush(): void {
    const { originUs } = this;
    if (originUs === undefined || this.isClosed) return;
    const events = this.pending.sort((a, b) => a.timeUs - b.timeUs);
    this.pending = [];
    for (const event of events) {
      if (event.timeUs < originUs && ONLY_TIMINGS.includes(event.type)) continue;
      // Whole nanoseconds, so that captures hold no digits that only subtraction made.
      const timeUs = Number(Math.max(0, event.timeUs - originUs).toFixed(3));
      this.onEvent({ ...event, timeUs });
    }
  }

  close(): void {
    this.originUs ??= this.latestUs;
    this.flush();
    this.isClosed = true;
  }
}
