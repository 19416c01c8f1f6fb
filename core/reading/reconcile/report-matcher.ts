import { partitionPoint } from '../../base/partition-point';
import type { Reporter } from '../../formats/events/base';

/**
 * Whose earlier report a source can repeat. A step reports only what no source had, but the trace
 * tells of a request larger than its area later still, when the task next asks.
 */
const REPEATS: Partial<Record<Reporter, Reporter[]>> = {
  log: ['trace'],
  trace: ['log', 'step'],
};

/**
 * Between this many and twice as many reports of each source wait for a second one. A kernel's log
 * buffer holds fewer, and the limit keeps memory bounded in a storm.
 */
export const MIN_WAITING_REPORTS = 10_000;

interface Timed {
  timeUs: number;
}

/** By what happened, each list in the order of time. */
type Shelf<Entry> = Map<number, Entry[]>;

interface Waiting<Entry> {
  older: Shelf<Entry>;
  newer: Shelf<Entry>;
  newerCount: number;
}

/** Pairs two sources' reports of one occurrence, however far apart they stand in the input. */
export class ReportMatcher<Entry extends Timed> {
  private readonly waiting = new Map<Reporter, Waiting<Entry>>();

  /**
   * Removes and returns the report of another source that is nearest in time.
   * @param what Is equal for reports of one occurrence: a request's size, a fault's address.
   */
  take(reporter: Reporter, what: number, timeUs: number, withinUs: number): Entry | undefined {
    let nearest: { list: Entry[]; index: number } | undefined;
    let nearestUs = withinUs;
    for (const list of this.listsFor(reporter, what)) {
      const next = partitionPoint(list.length, (index) => list[index]!.timeUs < timeUs);
      for (const index of [next, next - 1]) {
        const distanceUs = Math.abs((list[index]?.timeUs ?? NaN) - timeUs);
        if (!(nearest ? distanceUs < nearestUs : distanceUs <= nearestUs)) continue;
        nearest = { list, index };
        nearestUs = distanceUs;
      }
    }
    return nearest?.list.splice(nearest.index, 1)[0];
  }

  keep(reporter: Reporter, what: number, entry: Entry): void {
    if (reporter === 'simulator' || reporter === 'bitmap') return;
    let waiting = this.waiting.get(reporter);
    if (!waiting || waiting.newerCount === MIN_WAITING_REPORTS) {
      const older = waiting?.newer ?? new Map<number, Entry[]>();
      waiting = { older, newer: new Map(), newerCount: 0 };
      this.waiting.set(reporter, waiting);
    }
    waiting.newerCount++;
    const list = waiting.newer.get(what);
    if (!list) return void waiting.newer.set(what, [entry]);
    const next = partitionPoint(list.length, (index) => list[index]!.timeUs <= entry.timeUs);
    list.splice(next, 0, entry);
  }

  forget(): void {
    this.waiting.clear();
  }

  private listsFor(reporter: Reporter, what: number): Entry[][] {
    const lists: Entry[][] = [];
    for (const other of REPEATS[reporter] ?? []) {
      const waiting = this.waiting.get(other);
      if (waiting) lists.push(waiting.older.get(what) ?? [], waiting.newer.get(what) ?? []);
    }
    return lists;
  }
}
