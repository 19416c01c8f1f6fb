import type { EventOf, EventSink } from '#core/formats/events/index';
import { US_PER_SECOND } from '#core/base/units';
import type { Scheduler } from './scheduler';

export const LOG_LEVEL = { emergency: 0, alert: 1, error: 3, warning: 4, info: 6 } as const;

const KEPT_LINES = 4096;
const RATE_LIMIT_BURST = 10;
const RATE_LIMIT_WINDOW_US = 5 * US_PER_SECOND;

interface RateWindow {
  startUs: number;
  attempts: number;
}

export class KernelLog {
  private readonly kept: EventOf<'log.line'>[] = [];
  private readonly rateWindows = new Map<string, RateWindow>();

  constructor(
    private readonly scheduler: Scheduler,
    private readonly emit: EventSink,
  ) {}

  /** The most recent lines, as dmesg would show them. */
  get lines(): EventOf<'log.line'>[] {
    return this.kept.slice(-KEPT_LINES);
  }

  print(level: number, text: string): void {
    const line = { type: 'log.line', timeUs: this.scheduler.nowUs, text, level } as const;
    if (this.kept.push(line) >= 2 * KEPT_LINES) this.kept.splice(0, KEPT_LINES);
    this.emit(line);
  }

  /** Prints at most ten lines in five seconds for each calling function, as the kernel does. */
  printRateLimited(caller: string, level: number, text: string): void {
    const { nowUs } = this.scheduler;
    let window = this.rateWindows.get(caller);
    if (!window || nowUs - window.startUs > RATE_LIMIT_WINDOW_US) {
      const missed = (window?.attempts ?? 0) - RATE_LIMIT_BURST;
      if (missed > 0) this.print(LOG_LEVEL.warning, `${caller}: ${missed} callbacks suppressed`);
      window = { startUs: nowUs, attempts: 0 };
      this.rateWindows.set(caller, window);
    }
    if (++window.attempts <= RATE_LIMIT_BURST) this.print(level, text);
  }
}
