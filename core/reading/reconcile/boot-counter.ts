import { US_PER_SECOND } from '../../base/units';
import type { EventOf } from '../../formats/events';
import { BOOT_STAGES, type BootStage } from '../../formats/events/boot-stages';

const KERNEL_STAGE = BOOT_STAGES.indexOf('kernel');
/** Messages from several CPUs can be a little out of order. More than this is another clock. */
export const DISORDER_US = US_PER_SECOND;
export const LISTS_KERNEL_LOG = /[#$] .*\b(?:dmesg|kmsg|journalctl)\b/;
/** U-Boot takes any start of a command's name. */
const ASKS_FOR_BANNER = /[#>] *(?:.*; *)?ver\w*$/;
/** The journal forwards a program's messages late, each with the time at which it was written. */
const FROM_PROGRAM = /^\S+\[\d+\]: /;
const MAX_COMMAND_LENGTH = 200;

type LogLine = EventOf<'log.line'>;

/** What a line or a stage means for the boot: it goes on, goes back over itself, or is a new one. */
export type BootStep = 'advances' | 'repeats' | 'restarts';

/**
 * The one rule for "a new boot has begun". A board has restarted when the boot loader or the kernel
 * greets again, or when the kernel's clock steps back.
 */
export class BootCounter {
  /** From 1. Undefined until the start of a boot is seen. */
  number: number | undefined;
  /** The index in `BOOT_STAGES` that the boot has reached, or -1. */
  private stage = -1;
  private clockUs = -Infinity;
  /** The last two lines that were not blank. */
  private line: LogLine | undefined;
  private lineBefore: LogLine | undefined;
  /** The line at which a boot began whose greeting may yet follow. */
  private opening: LogLine | undefined;

  /** Whether the boot is at this stage or a later one. Without a name, whether it is at any. */
  reached(name: BootStage = BOOT_STAGES[0]): boolean {
    return this.stage >= BOOT_STAGES.indexOf(name);
  }

  addLine(line: LogLine): BootStep {
    if (line.text) {
      this.lineBefore = this.line;
      this.line = line;
    }
    const { clockUs } = this;
    if (line.untimed || (line.timeUs < clockUs && FROM_PROGRAM.test(line.text))) return 'advances';
    this.clockUs = line.timeUs;
    if (line.timeUs >= clockUs) return 'advances';
    if (line.timeUs >= clockUs - DISORDER_US) return line.timeUs === 0 ? 'repeats' : 'advances';
    // A terminal stamps the boot loader's lines, and then the kernel's clock starts from zero.
    const isInLoader = this.reached() && !this.reached('kernel');
    if (isInLoader || this.followsCommand(LISTS_KERNEL_LOG)) return 'repeats';
    this.restart();
    return 'restarts';
  }

  enter(name: BootStage): BootStep {
    if (name === 'u-boot' && this.followsCommand(ASKS_FOR_BANNER)) return 'repeats';
    const stage = BOOT_STAGES.indexOf(name);
    const isOwnGreeting = stage <= KERNEL_STAGE && this.isOpening();
    const greetsAgain =
      name === 'u-boot' ? this.stage > stage : stage <= KERNEL_STAGE && this.reached('kernel');
    if (!isOwnGreeting && !greetsAgain && stage <= this.stage) return 'repeats';

    const restarts = greetsAgain && !isOwnGreeting;
    if (restarts) this.restart();
    // A prompt alone shows a board that is up, and nothing of its boot.
    else if (name !== 'login') this.number ??= 1;
    this.stage = stage;
    this.opening = undefined;
    return restarts ? 'restarts' : 'advances';
  }

  /** Begins a boot of which no stage has been seen. */
  restart(): void {
    this.number = (this.number ?? 0) + 1;
    this.stage = KERNEL_STAGE;
    this.opening = this.line;
  }

  /** An excerpt may lack the kernel's greeting, and start at its model or command line. */
  noteKernelInfo(): void {
    if (this.number === undefined || !this.reached('kernel')) this.stage = KERNEL_STAGE;
    this.number ??= 1;
  }

  /** A log that starts with a kernel's report is of an earlier boot than any greeting after it. */
  noteReport(line: number | undefined): void {
    if (this.stage < 0 && line !== undefined && line === this.line?.line) this.stage = KERNEL_STAGE;
  }

  /** Old kernels print a few lines before their greeting. */
  private isOpening(): boolean {
    const { opening, line } = this;
    if (!opening || !line) return false;
    return line === opening || (!line.untimed && line.timeUs - opening.timeUs <= DISORDER_US);
  }

  private followsCommand(command: RegExp): boolean {
    return command.test(this.lineBefore?.text.slice(-MAX_COMMAND_LENGTH) ?? '');
  }
}
