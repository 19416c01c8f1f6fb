import { US_PER_SECOND } from '../../base/units';
import type { SavedFloor } from '../../formats/events/memory';

/** A pool is made in a burst, and is small. Growth must outdo one of these to be more. */
const GROWTH = [
  { count: 8, spanUs: 10 * US_PER_SECOND },
  { count: 10, spanUs: 3 * US_PER_SECOND },
  { count: 40, spanUs: US_PER_SECOND },
];
/** Growth that pauses for more than this share of its span comes in bursts, as pools do. */
const MAX_PAUSE_SHARE = 0.34;
/** What is taken within this share of the span, at its start, is the program's pool. */
const OPENING_SHARE = 0.05;
/** Growth has stopped once nothing is added for this many of its longest pauses. */
const PAUSES_UNTIL_STOPPED = 3;
/** Growth must last this many times as long as anything was held that was then given back. */
const OVERDUE_FACTOR = 2;
/** A level has settled once it has lasted this many times as long. */
const SETTLING_FACTOR = 1.5;
/** A process that has let go of all but this share of its pages is ending. */
const ENDING_SHARE = 0.25;

/** At least this much has been held ever since this moment. */
export interface Level {
  sinceUs: number;
  bytes: number;
  buffers: number;
}

export interface Rise {
  from: Level;
  to: Level;
  bytesPerSecond: number;
  /** When the process let go of it all, as it does when it ends. */
  endedUs: number | null;
}

type FloorState = Omit<SavedFloor, 'process' | 'pid'>;

/**
 * The floor of what one process holds: for each moment, the least that it has held since. Churn
 * leaves no mark on it, a pool is one step, and a leak is a staircase. A fall is applied only when
 * the next rise comes, so that the staircase outlasts the end of the process.
 */
export class RisingFloor {
  bytes = 0;
  private levels: Level[] = [];
  private changedUs = 0;
  private longestGivenBackUs = 0;

  save(): FloorState {
    const { bytes, levels, changedUs, longestGivenBackUs } = this;
    return { bytes, levels: [...levels], changedUs, longestGivenBackUs };
  }

  restore({ bytes, levels, changedUs, longestGivenBackUs }: FloorState): void {
    this.bytes = bytes;
    this.levels = [...levels];
    this.changedUs = changedUs;
    this.longestGivenBackUs = longestGivenBackUs;
  }

  set(timeUs: number, bytes: number, buffers: number): void {
    if (bytes === this.bytes) return;
    if (bytes > this.bytes) {
      this.applyFall(buffers - 1);
      this.levels.push({ sinceUs: timeUs, bytes, buffers });
    }
    this.bytes = bytes;
    this.changedUs = timeUs;
  }

  /** Null unless the floor was still rising at this moment, or when the process ended. */
  riseUntil(nowUs: number): Rise | null {
    const { levels, bytes, longestGivenBackUs } = this;
    const isEnding = bytes <= ENDING_SHARE * (levels.at(-1)?.bytes ?? 0);
    const endUs = isEnding ? this.changedUs : nowUs;
    // The newest levels may yet be given back, as others were after as long.
    const settledUs = endUs - SETTLING_FACTOR * longestGivenBackUs;
    const settled = levels.filter((level) => {
      return level.sinceUs <= settledUs && (isEnding || level.bytes <= bytes);
    });
    const steps = steadyPart(settled);
    const [from, to] = [steps[0], steps.at(-1)];
    if (!from || !to) return null;

    const spanUs = to.sinceUs - from.sinceUs;
    const count = Math.max(steps.length, to.buffers - from.buffers + 1);
    const isLong = GROWTH.some((least) => count >= least.count && spanUs >= least.spanUs);
    const patienceUs = Math.min(spanUs / 2, PAUSES_UNTIL_STOPPED * longestPause(steps).us);
    const hasStopped = settledUs - to.sinceUs > Math.max(patienceUs, spanUs * OPENING_SHARE * 2);
    if (!isLong || hasStopped || spanUs < OVERDUE_FACTOR * longestGivenBackUs) return null;
    const bytesPerSecond = ((to.bytes - from.bytes) * US_PER_SECOND) / spanUs;
    return { from, to, bytesPerSecond, endedUs: isEnding ? endUs : null };
  }

  private applyFall(buffers: number): void {
    const { levels, bytes } = this;
    let lowest: Level | undefined;
    while (levels.length > 0 && levels[levels.length - 1]!.bytes > bytes) lowest = levels.pop();
    if (!lowest) return;
    const { sinceUs } = lowest;
    this.longestGivenBackUs = Math.max(this.longestGivenBackUs, this.changedUs - sinceUs);
    if (bytes > (levels.at(-1)?.bytes ?? 0)) levels.push({ sinceUs, bytes, buffers });
  }
}

/** `index` is that of the level which ends the pause. */
function longestPause(levels: Level[]): { index: number; us: number } {
  let longest = { index: levels.length, us: 0 };
  for (let index = 1; index < levels.length; index++) {
    const us = levels[index]!.sinceUs - levels[index - 1]!.sinceUs;
    if (us > longest.us) longest = { index, us };
  }
  return longest;
}

/** The latest levels that follow each other with no long pause, less the burst that opens them. */
function steadyPart(levels: Level[]): Level[] {
  for (let rest = levels; rest.length > 1;) {
    const startUs = rest[0]!.sinceUs;
    const spanUs = rest.at(-1)!.sinceUs - startUs;
    const pause = longestPause(rest);
    if (pause.us <= MAX_PAUSE_SHARE * spanUs) {
      const openingUs = startUs + OPENING_SHARE * spanUs;
      return rest.slice(rest.findLastIndex(({ sinceUs }) => sinceUs <= openingUs));
    }
    rest = rest.slice(pause.index);
  }
  return [];
}
