import type { BenchEvent, EventOf, EventType } from '../../formats/events';
import type { FullBoot } from '../boot/boot';
import type { Finding } from './finding';

/** How far a diagnosis has got when it is asked. */
export interface Progress {
  /** The time of the last event. */
  endUs: number;
  /** The input has ended, and held nothing that can be judged. */
  isEmpty: boolean;
  boots: FullBoot[];
}

/**
 * Follows one kind of trouble through a stream of events, in bounded memory. To add one, write a
 * class with this interface, and list it in `Diagnosis`.
 *
 * After a `gap` event, anything may have happened unseen. A watch that reasons from what did not
 * happen, such as a release that never came, must ask for gaps and drop what they put in doubt.
 */
export interface Watch {
  /** The events that `add` is given. Lines of the log go to `addLine` instead. */
  readonly eventTypes: readonly EventType[];
  /** How many failures it only counted, once it had examined its fill. */
  readonly unexamined?: number;
  /**
   * The board has started again. What was found so far stays, and repeats may be counted together.
   * All else must go: nothing of one boot may explain, excuse or add up to a trouble of another.
   * @param endUs The time at which the boot before it ended.
   */
  beginBoot(endUs: number): void;
  add(event: BenchEvent): void;
  /**
   * @returns Whether it is in the middle of something. If not, it is spared the quiet lines, which
   * are nine in ten, until the next event or line that is not quiet.
   */
  addLine?(line: EventOf<'log.line'>): boolean;
  /** May be asked at any time, and changes nothing. */
  findings(progress: Progress): Finding[];
}
