import type { EventSink } from '../formats/events';
import { remember } from '../base/bounded-map';
import { FrameClock } from './frame-clock';
import { elapsedUs } from './time';

/** Who waits. Nothing is known of it in a trace that has no task column. */
export interface Waiter {
  pid: number;
  name: string;
}

const UNKNOWN_PID = -1;

/**
 * ARM's EGL tells its driver when it starts and ends a wait for vsync, which it does once for each
 * frame that it shows. The driver does not count vertical blanks, so missed ones are not known.
 */
export class MaliVsyncWaits {
  private readonly startsUs = new Map<number, number>();
  private readonly clock = new FrameClock();

  /** @param hasPageFlips Whether DRM reports these same frames. */
  constructor(
    private readonly onEvent: EventSink,
    private readonly hasPageFlips: () => boolean,
  ) {}

  start(waiter: Waiter | null, timeUs: number): void {
    remember(this.startsUs, waiter?.pid ?? UNKNOWN_PID, timeUs);
  }

  finish(waiter: Waiter | null, timeUs: number, line: number): void {
    const pid = waiter?.pid ?? UNKNOWN_PID;
    const startUs = this.startsUs.get(pid);
    this.startsUs.delete(pid);
    if (startUs !== undefined) {
      const durationUs = elapsedUs(startUs, timeUs);
      const task = waiter && { task: waiter.name };
      this.onEvent({ type: 'gpu.wait', timeUs, line, on: 'vsync', durationUs, ...task });
    }
    if (this.hasPageFlips()) return;
    const frame = this.clock.tick(timeUs);
    this.onEvent({ type: 'gpu.frame', timeUs, line, ...frame, missedVsyncs: null });
  }

  forget(): void {
    this.startsUs.clear();
    this.clock.forget();
  }
}
