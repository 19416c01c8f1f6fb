import type { EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import { MemoryBus } from './memory-bus';
import { BoardHalted } from './kernel-error';
import { KernelLog, LOG_LEVEL } from './kernel-log';
import { Random } from './random';
import { Scheduler } from './scheduler';

export interface MachineOptions {
  profile: Profile;
  seed: number;
  onEvent: EventSink;
}

const CPU_JITTER = 0.15;

/** Eighths add up exactly in floating point, which keeps the times in a capture short. */
const TICKS_PER_US = 8;

/** What every subsystem shares: the profile, the clock, the log, the bus and the event stream. */
export class Machine {
  readonly profile: Profile;
  /** Events must be stamped with `nowUs`, which keeps them in order. */
  readonly emit: EventSink;
  readonly scheduler = new Scheduler();
  readonly random: Random;
  readonly log: KernelLog;
  readonly bus: MemoryBus;
  private readonly cpuRandom: Random;

  constructor({ profile, seed, onEvent }: MachineOptions) {
    this.profile = profile;
    this.emit = onEvent;
    this.random = new Random(seed);
    this.cpuRandom = this.random.fork('cpu');
    this.log = new KernelLog(this.scheduler, onEvent);
    this.bus = new MemoryBus(this.scheduler, profile.timing.busMBps.value);
  }

  get nowUs(): number {
    return this.scheduler.nowUs;
  }

  /** Keeps the CPU busy for about this long, while background work goes on. Returns how long. */
  spend(typicalUs: number): number {
    const ticks = Math.round(this.cpuRandom.jitter(typicalUs, CPU_JITTER) * TICKS_PER_US);
    this.scheduler.advance(ticks / TICKS_PER_US);
    return ticks / TICKS_PER_US;
  }

  /** Stops the board, from a step or a timer alike. The step under way never reports. */
  panic(message: string): never {
    this.log.print(LOG_LEVEL.emergency, `Kernel panic - not syncing: ${message}`);
    this.emit({ type: 'kernel.panic', timeUs: this.nowUs, message });
    throw new BoardHalted(message);
  }
}
