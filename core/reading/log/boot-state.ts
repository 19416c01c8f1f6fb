import type { BenchEvent, EventOf } from '../../formats/events';
import { MIB, PAGE_BYTES, US_PER_SECOND } from '../../base/units';
import { BootCounter } from '../reconcile/boot-counter';
import type { OpenReports } from './rule';
import { FROM_USER_SPACE, KERNEL_GREETING } from './rules/boot';
import { areaNameAt } from './rules/cma';
import { DUMP_HEADING, HEADLESS_OOPS, PANIC_CLOSING } from './rules/crashes';

/** arm64 prints some twenty lines between an oops's cause and its dump. */
const MAX_LINES_TO_DUMP = 40;
/** A power of two. The registers of a dump end within this many lines before its "Code:". */
const KEPT_LINES = 32;
const PROGRAM_DUMP =
  /Mode USER_|undefined instruction: pc=|\]: (?:undefined instruction|segfault at|unhandled )|: unhandled page fault|unexpected fatal signal/;
const OTHER_DUMP = /Mode (?:SVC|IRQ|FIQ|ABT|UND)_|^\s*Code: /;
/** A program's line that comes later than this is from an excerpt, and not from the start of init. */
const LATEST_INIT_US = 120 * US_PER_SECOND;

/** Follows a boot, so that what several messages say is reported once. */
export class BootState {
  private readonly boots = new BootCounter();
  private awaitsVersion = false;
  private hasPrefixes = false;
  private readonly areas = new Set<string>();
  /** The line of an oops whose dump has not started yet. */
  private causeLine = -Infinity;
  private hasOopsed = false;
  /** This boot has shown a stage of its kernel. */
  private isKernelSeen = false;
  /** A ring, in which number `lineCount` is the next to be written. */
  private readonly texts: string[] = [];
  private lineCount = 0;
  private hasPanicked = false;

  constructor(private readonly reports: OpenReports) {}

  addLine(line: EventOf<'log.line'>): void {
    this.texts[this.lineCount++ & (KEPT_LINES - 1)] = line.text;
    if (this.boots.addLine(line) === 'restarts') this.beginBoot();
  }

  /** `text` is the message that reported it, and `fromKernel` says that it had a kernel's prefix. */
  isNews(event: BenchEvent, text: string, fromKernel: boolean): boolean {
    switch (event.type) {
      case 'boot.stage':
        return !this.isProcVersion(event, fromKernel) && this.enterStage(event);
      case 'cma.area':
        return this.addArea(event);
      case 'kernel.oops':
        return this.startOops(event);
      case 'kernel.panic':
        return this.startPanic(text);
      default:
        return true;
    }
  }

  /** `cat /proc/version` prints the banner too, but without the prefix that the real one had. */
  private isProcVersion({ stage, detail }: EventOf<'boot.stage'>, fromKernel: boolean): boolean {
    if (stage !== 'kernel' || KERNEL_GREETING.test(detail)) return false;
    if (this.hasPrefixes && !fromKernel && this.boots.reached('init')) return true;
    this.hasPrefixes = fromKernel;
    return false;
  }

  private enterStage({ stage, detail, timeUs }: EventOf<'boot.stage'>): boolean {
    const isBooting = this.isKernelSeen && timeUs <= LATEST_INIT_US;
    if (!isBooting && FROM_USER_SPACE.test(detail)) return false;
    // A shell's prompt ends a boot, but an excerpt that starts with one shows no boot.
    if (stage === 'login' && detail.endsWith('#') && !this.boots.reached()) return false;
    const isGreeting = KERNEL_GREETING.test(detail);
    if (stage === 'kernel' && this.awaitsVersion && !isGreeting) {
      this.awaitsVersion = false;
      return false;
    }
    const step = this.boots.enter(stage);
    if (step === 'repeats') return false;
    if (step === 'restarts') this.beginBoot();
    this.awaitsVersion = isGreeting;
    this.isKernelSeen = this.boots.reached('kernel');
    return true;
  }

  private beginBoot(): void {
    this.areas.clear();
    this.causeLine = -Infinity;
    this.hasOopsed = this.hasPanicked = this.awaitsVersion = this.isKernelSeen = false;
  }

  private addArea(area: EventOf<'cma.area'>): boolean {
    // One message gives the size in whole MiB, another in KiB.
    const key = `${area.basePfn}+${Math.floor((area.pages * PAGE_BYTES) / MIB)}`;
    if (area.basePfn !== null && this.areas.has(key)) return false;
    const isFirstOfBoot = this.areas.size === 0;
    if (area.basePfn !== null) this.areas.add(key);
    if (isFirstOfBoot) return true;

    // Devices' own areas are announced in the same words as the default one, which comes last.
    const previous = this.reports.latest('cma.area');
    if (previous?.isDefault && previous.area === area.area && previous.basePfn !== null) {
      previous.area = areaNameAt(previous.basePfn);
      delete previous.isDefault;
    }
    return true;
  }

  private startPanic(text: string): boolean {
    const isRepeat = this.hasPanicked && PANIC_CLOSING.test(text);
    this.hasPanicked = true;
    return !isRepeat;
  }

  /** Whether the "Code:" line that has just come ends the dump of a program. */
  private endsProgramDump(): boolean {
    for (let back = 2; back <= KEPT_LINES; back++) {
      const text = this.texts[(this.lineCount - back) & (KEPT_LINES - 1)] ?? '';
      if (PROGRAM_DUMP.test(text)) return true;
      if (OTHER_DUMP.test(text)) return false;
    }
    return false;
  }

  private startOops({ kind, message, line = 0 }: EventOf<'kernel.oops'>): boolean {
    if (message === HEADLESS_OOPS && (this.hasOopsed || this.endsProgramDump())) return false;
    this.hasOopsed ||= kind !== 'warning';
    if (!DUMP_HEADING.test(message)) {
      this.causeLine = kind === 'warning' ? -Infinity : line;
      return true;
    }
    const hasCause = line - this.causeLine <= MAX_LINES_TO_DUMP;
    this.causeLine = -Infinity;
    return !hasCause;
  }
}
