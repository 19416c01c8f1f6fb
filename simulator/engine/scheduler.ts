import { MinHeap } from './structures/min-heap';

export interface Timer {
  /** Does nothing once the timer has fired. */
  cancel(): void;
}

class Entry implements Timer {
  constructor(
    readonly timeUs: number,
    readonly sequence: number,
    public action: (() => void) | null,
    private readonly counter: { pending: number },
  ) {
    counter.pending++;
  }

  cancel(): void {
    if (this.action) this.counter.pending--;
    this.action = null;
  }
}

/**
 * The simulated clock. A workload's steps run in the foreground and let time pass with `advance`
 * or `runUntil`; hardware runs in the background as timers. Timers due together fire in the order
 * in which they were set.
 */
export class Scheduler {
  private timeUs = 0;
  private sequence = 0;
  private isInTimer = false;
  private readonly work = { pending: 0 };
  private readonly housekeeping = { pending: 0 };
  private readonly queue = new MinHeap<Entry>((a, b) =>
    a.timeUs === b.timeUs ? a.sequence < b.sequence : a.timeUs < b.timeUs,
  );

  get nowUs(): number {
    return this.timeUs;
  }

  /** No timer fires before this. */
  get nextDueUs(): number {
    return this.queue.peek()?.timeUs ?? Infinity;
  }

  /** Work that the run waits for at its end. */
  after(delayUs: number, action: () => void): Timer {
    return this.enqueue(delayUs, action, this.work);
  }

  /** A timer that does not keep the run going, such as an endless vsync or a governor's tick. */
  afterUnlessIdle(delayUs: number, action: () => void): Timer {
    return this.enqueue(delayUs, action, this.housekeeping);
  }

  /**
   * Lets time pass for the foreground. Inside a timer it does nothing, so background work may call
   * the same allocators as a step, and accounts for their time itself.
   */
  advance(durationUs: number): void {
    this.advanceTo(this.timeUs + durationUs);
  }

  /** As `advance`. A time that has passed does nothing. */
  advanceTo(endUs: number): void {
    if (this.isInTimer || endUs < this.timeUs) return;
    while (this.nextDueUs <= endUs) this.fireNext();
    this.timeUs = endUs;
  }

  /** Blocks the foreground. Returns false if the work ran out before the condition held. */
  runUntil(isDone: () => boolean): boolean {
    if (this.isInTimer) throw new Error('A timer cannot block');
    while (!isDone()) {
      if (this.work.pending === 0) return false;
      this.fireNext();
    }
    return true;
  }

  finishWork(): void {
    this.runUntil(() => this.work.pending === 0);
  }

  private enqueue(delayUs: number, action: () => void, counter: { pending: number }): Timer {
    if (!(delayUs >= 0 && delayUs < Infinity)) throw new Error(`Cannot wait for ${delayUs} µs`);
    const entry = new Entry(this.timeUs + delayUs, this.sequence++, action, counter);
    this.queue.push(entry);
    return entry;
  }

  private fireNext(): void {
    const entry = this.queue.pop();
    const action = entry?.action;
    if (!action) return;
    entry.cancel();
    this.timeUs = entry.timeUs;
    this.isInTimer = true;
    try {
      action();
    } finally {
      this.isInTimer = false;
    }
  }
}
