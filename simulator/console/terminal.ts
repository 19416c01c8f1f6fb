import type { EventSink } from '#core/formats/events/index';
import type { Profile } from '#core/formats/profile/schema';
import { US_PER_MS, US_PER_SECOND } from '#core/base/units';
import { BoardHalted } from '../engine/kernel-error';
import { bootKernel } from './kernel/boot';
import { BootArguments } from './kernel/boot-arguments';
import { Printk } from './kernel/printk';
import { serveLogins } from './shell/login';
import type { WorkloadSource } from './shell/workload-commands';
import { Tty, type Program, type TimedText } from './tty';
import { defaultEnvironment, UBoot, type Environment } from './u-boot';

export interface TerminalOptions {
  profile: Profile;
  seed: number;
  workloads: WorkloadSource;
  /** What each boot's board simulates, on that board's own clock. */
  onEvent?: EventSink;
}

/** Every runtime has it, but the simulator is compiled without any runtime's types. */
declare const TextDecoder: new () => { decode(bytes: Uint8Array, options: object): string };

const RESET_US = 50 * US_PER_MS;
/** Printed with a timestamp, as a bare line would read as the rest of the panic's message. */
const HALT_NOTICE = 'simulator: the board has halted; send a break to reset it';

/**
 * A simulated board's serial console, from power-on: bytes in, timed text out. It has no clock but
 * the one that `advanceTo` moves, so the same keys at the same times give the same text.
 */
export class SimulatedTerminal {
  private readonly tty: Tty;
  private readonly decoder = new TextDecoder();
  private readonly savedEnvironment: Environment;
  private program: Program<never> = this.bootForever();
  private wakeUs = 0;

  constructor(private readonly options: TerminalOptions) {
    this.tty = new Tty(options.profile.console.baud);
    this.savedEnvironment = defaultEnvironment(options.profile);
  }

  get nowUs(): number {
    return this.tty.nowUs;
  }

  /** When something next happens by itself. Infinity if only a key or a reset can move the board. */
  get nextDueUs(): number {
    return Math.min(this.wakeUs, this.tty.nextOutputUs);
  }

  write(bytes: Uint8Array): void {
    this.tty.receive(this.decoder.decode(bytes, { stream: true }));
    this.wakeUs = this.nowUs;
  }

  /** Presses the reset button. Only U-Boot's saved variables outlive it. */
  reset(): void {
    this.tty.discardKeys();
    this.tty.discardOutput();
    this.program = this.bootForever();
    this.wakeUs = this.nowUs;
  }

  /**
   * Returns what the board printed up to that time. It waits for nothing but a workload being
   * loaded, and no other method may be called meanwhile.
   * @param shouldPause Asked between slices of work. True stops the clock short of `timeUs`.
   */
  async advanceTo(timeUs: number, shouldPause = () => false): Promise<TimedText[]> {
    const { tty } = this;
    while (this.wakeUs <= timeUs) {
      tty.nowUs = Math.max(tty.nowUs, this.wakeUs);
      const awaited = this.program.next().value;
      if (typeof awaited === 'number') this.wakeUs = awaited;
      else await awaited;
      if (shouldPause()) return tty.takeOutput();
    }
    tty.nowUs = Math.max(tty.nowUs, timeUs);
    return tty.takeOutput();
  }

  private *bootForever(): Program<never> {
    const { tty, savedEnvironment } = this;
    const { profile } = this.options;
    const { ubootPrompt } = profile.console;
    for (;;) {
      yield* tty.sleep(RESET_US);
      const commandLine = ubootPrompt
        ? yield* new UBoot(tty, profile, savedEnvironment).run(ubootPrompt)
        : profile.kernel.commandLine;
      if (commandLine !== null) yield* this.runLinux(new BootArguments(commandLine));
    }
  }

  /** Returns when the board restarts. */
  private *runLinux(bootArguments: BootArguments): Program {
    const { tty, options } = this;
    yield* tty.sleep(0);
    const printk = new Printk(tty, options.profile, bootArguments);
    try {
      const kernel = yield* bootKernel({ ...options, tty, printk, bootArguments });
      yield* serveLogins(kernel, options.workloads);
    } catch (error) {
      if (!(error instanceof BoardHalted)) throw error;
      yield* this.halt(printk, bootArguments.integer('panic') ?? 0);
    }
  }

  /** As `panic=` has it: 0 waits for ever, and a negative number not at all. */
  private *halt(printk: Printk, restartSeconds: number): Program {
    const { tty } = this;
    if (restartSeconds === 0) printk.emergency(HALT_NOTICE);
    if (restartSeconds > 0) printk.emergency(`Rebooting in ${restartSeconds} seconds..`);
    yield* tty.sleep(restartSeconds === 0 ? Infinity : restartSeconds * US_PER_SECOND);
    tty.discardKeys();
  }
}
