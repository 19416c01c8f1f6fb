import { US_PER_SECOND } from '#core/base/units';
import type { Scheduler } from '../../engine/scheduler';

const WINDOW_US = US_PER_SECOND;
const FULL_SCALE = 256;

/** Counts the time for which at least one of a group of cores is busy. */
export class UsageMeter {
  private busyCores = 0;
  private settledUs = 0;
  private totalUs = 0;
  private windowEndUs = WINDOW_US;
  private totalAtWindowStartUs = 0;
  private lastWindowUs = 0;

  constructor(private readonly scheduler: Scheduler) {}

  /** Since boot. */
  get busyUs(): number {
    this.settle();
    return this.totalUs;
  }

  /** The busy share of the last whole second, out of 256, as the vendor driver gives it. */
  get utilisation(): number {
    this.settle();
    return Math.round((this.lastWindowUs / WINDOW_US) * FULL_SCALE);
  }

  change(busyCores: 1 | -1): void {
    this.settle();
    this.busyCores += busyCores;
  }

  private settle(): void {
    const { nowUs } = this.scheduler;
    for (; this.windowEndUs <= nowUs; this.windowEndUs += WINDOW_US) {
      this.countUntil(this.windowEndUs);
      this.lastWindowUs = this.totalUs - this.totalAtWindowStartUs;
      this.totalAtWindowStartUs = this.totalUs;
    }
    this.countUntil(nowUs);
  }

  private countUntil(timeUs: number): void {
    if (this.busyCores > 0) this.totalUs += timeUs - this.settledUs;
    this.settledUs = timeUs;
  }
}
