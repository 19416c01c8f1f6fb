import type { BenchEvent, EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import { US_PER_MS } from '#core/base/units';
import { LOG_LEVEL } from '../../engine/kernel-log';
import { SimulatedBoard } from '../../run/simulated-board';
import type { Program, Tty, TtyWaiter } from '../tty';
import type { BootArguments } from './boot-arguments';
import type { Printk } from './printk';

/** The board's time that is simulated in one go. */
export const SLICE_US = 20 * US_PER_MS;

export interface KernelOptions {
  tty: Tty;
  printk: Printk;
  bootArguments: BootArguments;
  profile: Profile;
  seed: number;
  onEvent?: EventSink;
}

export interface CmaAllocCounts {
  calls: number;
  pages: number;
}

/** A board whose drivers have started, tied to the console's clock and screen. */
export class RunningKernel implements TtyWaiter {
  readonly tty: Tty;
  readonly printk: Printk;
  readonly profile: Profile;
  readonly bootArguments: BootArguments;
  readonly board: SimulatedBoard;
  /** Requests since boot, by the area's name. */
  readonly cmaAllocCounts = new Map<string | null, Record<'success' | 'fail', CmaAllocCounts>>();
  /** The board's time 0 on the terminal's clock. */
  private readonly boardStartUs: number;

  constructor({ tty, printk, bootArguments, profile, seed, onEvent }: KernelOptions) {
    this.tty = tty;
    this.printk = printk;
    this.profile = profile;
    this.bootArguments = bootArguments;
    // A whole number, so that moving between the clocks adds no rounding.
    this.boardStartUs = Math.floor(tty.nowUs);
    this.board = new SimulatedBoard({
      profile,
      seed,
      onEvent: (event) => {
        this.follow(event);
        onEvent?.(event);
      },
    });
  }

  /** Where the board has got to, on the terminal's clock. */
  get boardTimeUs(): number {
    return this.boardStartUs + this.board.nowUs;
  }

  /** Lets the hardware go on in the background meanwhile. @throws BoardHalted */
  *waitFor(isDone: () => boolean, untilUs = Infinity): Program {
    const { tty, boardStartUs } = this;
    const { scheduler } = this.board;
    for (;;) {
      scheduler.advanceTo(Math.floor(tty.nowUs) - boardStartUs);
      if (isDone() || tty.nowUs >= untilUs) return;
      const dueUs = Math.max(boardStartUs + scheduler.nextDueUs, tty.nowUs + SLICE_US);
      yield Math.min(untilUs, dueUs);
    }
  }

  *sleep(durationUs: number): Program {
    yield* this.waitFor(() => false, this.tty.nowUs + durationUs);
  }

  private follow(event: BenchEvent): void {
    if (event.type === 'log.line') {
      const uptimeUs = this.boardStartUs - this.printk.startUs + (event.timeUs ?? 0);
      this.printk.print(event.level ?? LOG_LEVEL.info, event.text, uptimeUs);
    } else if (event.type === 'cma.snapshot') {
      const pages = event.runs.reduce((sum, run) => sum + run.pages, 0);
      const success = { calls: event.runs.length, pages };
      this.cmaAllocCounts.set(event.area, { success, fail: { calls: 0, pages: 0 } });
    } else if (event.type === 'cma.alloc') {
      const counts = this.cmaAllocCounts.get(event.area)?.[event.error ? 'fail' : 'success'];
      if (!counts) return;
      counts.calls++;
      counts.pages += event.pages;
    }
  }
}
