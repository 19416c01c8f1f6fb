import { US_PER_SECOND } from '../base/units';
import { elapsedUs } from './time';

/** A time between frames that is this long, and this many times the last one, is a pause. */
const MIN_PAUSE_US = 2 * US_PER_SECOND;
const PAUSE_FACTOR = 10;

/** Numbers the frames of one display or program, and times each from the one before. */
export class FrameClock {
  private frames = 0;
  private lastShownUs: number | undefined;
  private lastIntervalUs = 0;

  /** `frameUs` is null for the first frame, and for the first after a pause or lost events. */
  tick(timeUs: number): { frame: number; frameUs: number | null } {
    const { lastShownUs = Infinity } = this;
    const intervalUs = timeUs < lastShownUs ? null : elapsedUs(lastShownUs, timeUs);
    const pauseUs = Math.max(MIN_PAUSE_US, PAUSE_FACTOR * this.lastIntervalUs);
    this.lastShownUs = timeUs;
    this.lastIntervalUs = intervalUs ?? 0;
    const isTimed = intervalUs !== null && intervalUs <= pauseUs;
    return { frame: this.frames++, frameUs: isTimed ? intervalUs : null };
  }

  forget(): void {
    this.lastShownUs = undefined;
  }
}
