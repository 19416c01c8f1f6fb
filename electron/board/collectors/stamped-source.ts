import type { BenchEvent } from '#core/formats/events/index';
import { US_PER_SECOND } from '#core/base/units';

/** The kernel's log clock is not steered by NTP, which slews the board's by at most this. */
const MAX_DRIFT = 500e-6;
/** A known offset is wrong if it puts an event this far before the start, or after its reading. */
const SLACK_US = US_PER_SECOND;

/**
 * Events from a source with a clock of its own, which are put on the board's.
 *
 * Nothing is read before it happens, so the least of (time read - stamp) bounds the offset between
 * the clocks, and the bound is as close as the promptest reading. An offset that is known exactly
 * is used instead, for as long as the stamps bear it out.
 */
export class StampedSource {
  private readonly events: BenchEvent[] = [];
  private boundUs = Infinity;
  private lastReadUs = 0;

  constructor(
    private readonly startUs: number,
    private knownOffsetsUs: number[] = [],
  ) {}

  observe(stampUs: number, readUs: number): void {
    const driftUs = (readUs - this.lastReadUs) * MAX_DRIFT;
    this.boundUs = Math.min(this.boundUs + driftUs, readUs - stampUs);
    this.lastReadUs = readUs;
    this.knownOffsetsUs = this.knownOffsetsUs.filter((offsetUs) => {
      const timeUs = stampUs + offsetUs;
      return timeUs > this.startUs - SLACK_US && timeUs < readUs + SLACK_US;
    });
  }

  add(event: BenchEvent, readUs: number): void {
    this.observe(event.timeUs, readUs);
    this.events.push(event);
  }

  /** What has come since the last call, by the board's clock. */
  take(): BenchEvent[] {
    const offsetUs = this.knownOffsetsUs[0] ?? this.boundUs;
    return this.events.splice(0).map((event) => ({ ...event, timeUs: event.timeUs + offsetUs }));
  }
}
