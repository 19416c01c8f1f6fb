import type { EventOf } from '../../formats/events';
import { OTHER_MMU } from '../../formats/events/traits';
import { formatHex, US_PER_SECOND } from '../../base/units';
import { addFrames, framesOf } from './backtrace';
import type { BootText } from './causes/boot-text';
import { quoteLine, type Quote } from '../evidence/quote';
import type { RecentLines } from '../evidence/recent-lines';

/** A dump takes seconds to print at 115200 baud, and what it causes comes straight after. */
const FOLLOWS_WITHIN_US = 10 * US_PER_SECOND;
const MAX_DUMP_LINES = 150;
const MAX_FOLLOWERS = 4;
const MAX_CRASHES = 500;
/** Enough of a boot to reach back from its panic to where its storage was probed. */
const MAX_CONTEXT_LINES = 1500;

const END_OF_DUMP = /---\[ end |^\s*Code: /;
const OTHER_CPU = /^CPU\d+: stopping/;

/** An error that stops a task or the kernel, with all that followed from it. */
export interface Crash {
  cause: 'fault' | 'oops' | 'panic';
  firstError: Quote;
  followed: Quote[];
  /** The panic's message, if it came to one. */
  panic: string | null;
  /** The log holds only the end of the oops. */
  isHeadless: boolean;
  task?: string;
  /** Innermost first. */
  frames: string[];
  /** Where each oops after the first error happened, or its task if the dump has no symbols. */
  laterOopses: string[];
  timeUs: number;
  /** For a panic without an oops: the lines around it, which may hold its cause. */
  context: BootText;
}

type CrashEvent = EventOf<'mmu.fault' | 'kernel.oops' | 'kernel.panic'>;

/** Only Exynos's driver answers a fault with a crash. */
export function isFatalFault({ mmu, kind }: EventOf<'mmu.fault'>): boolean {
  return mmu === 'sysmmu' && kind !== OTHER_MMU;
}

/** Tells each first error apart from the oopses and the panic that it brought on. */
export class Crashes {
  readonly list: Crash[] = [];
  private open: Crash | null = null;
  private lastUs = 0;
  private dumpLinesLeft = 0;

  constructor(private readonly recent: RecentLines) {}

  addLine(line: EventOf<'log.line'>): void {
    if (!this.open || this.dumpLinesLeft-- <= 0) return;
    const { text } = line;
    // A card that is found too late is announced in the middle of the panic.
    if (this.open.cause === 'panic') this.open.context.lines.push(quoteLine(line));
    addFrames(this.open.frames, text);
    const hasEnded = this.open.frames.length > 1 && END_OF_DUMP.test(text);
    if (hasEnded || OTHER_CPU.test(text)) this.dumpLinesLeft = 0;
  }

  /**
   * @param bootText Gives the boot so far, if the board is still booting.
   * @returns The crash that the event starts or belongs to.
   */
  add(event: CrashEvent, bootText?: () => BootText): Crash {
    const quote = this.quote(event);
    const crash =
      this.open && this.follows(this.open, event) ? this.open : this.start(event, bootText);
    const isPanic = event.type === 'kernel.panic';
    const isFirst = crash.firstError.line === quote.line && crash.firstError.text === quote.text;
    if (!isFirst && (isPanic || crash.followed.length < MAX_FOLLOWERS)) crash.followed.push(quote);
    if (!isFirst && event.type === 'kernel.oops' && crash.laterOopses.length < MAX_CRASHES) {
      crash.laterOopses.push(event.symbol ?? event.task ?? 'kernel');
    }
    if (isPanic) crash.panic = event.message;
    if (event.type === 'kernel.oops') crash.task ??= event.task;
    this.lastUs = event.timeUs;
    return crash;
  }

  /** Nothing follows from a crash of the boot before. */
  close(): void {
    this.open = null;
  }

  private follows(crash: Crash, { type, timeUs }: CrashEvent): boolean {
    const sinceUs = timeUs - this.lastUs;
    if (sinceUs < -US_PER_SECOND || sinceUs > FOLLOWS_WITHIN_US) return false;
    if (type === 'mmu.fault') return crash.cause === 'fault' && crash.panic === null;
    return crash.panic === null || (type === 'kernel.oops' && sinceUs > 0);
  }

  private start(event: CrashEvent, bootText?: () => BootText): Crash {
    const crash: Crash = {
      cause: 'fault',
      firstError: this.quote(event),
      followed: [],
      panic: null,
      isHeadless: false,
      frames: [],
      laterOopses: [],
      timeUs: event.timeUs,
      context: { lines: [] },
    };
    this.dumpLinesLeft = MAX_DUMP_LINES;
    if (event.type === 'kernel.oops') this.describeOops(crash, event);
    if (event.type === 'kernel.panic') {
      crash.cause = 'panic';
      const { lines, commandLine } = bootText?.() ?? { lines: this.recent.last().map(quoteLine) };
      crash.context = { lines: lines.slice(-MAX_CONTEXT_LINES), commandLine };
    }
    // The first crashes tell the story, and the last one how it ended.
    if (this.list.length >= MAX_CRASHES) this.list.pop();
    this.list.push(crash);
    return (this.open = crash);
  }

  private describeOops(crash: Crash, { symbol }: EventOf<'kernel.oops'>): void {
    crash.cause = 'oops';
    crash.isHeadless = /^\s*Code: /.test(this.recent.last(1)[0]?.text ?? '');
    if (crash.isHeadless) crash.frames = framesOf(this.recent.last());
    else if (symbol) crash.frames = [symbol];
  }

  private quote(event: CrashEvent): Quote {
    if (event.type === 'mmu.fault') {
      return this.recent.quote(event, `System MMU fault at ${formatHex(event.address)}`);
    }
    const prefix = event.type === 'kernel.panic' ? 'Kernel panic - not syncing: ' : '';
    return this.recent.place(event, prefix + event.message);
  }
}
