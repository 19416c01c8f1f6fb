import type { EventOf } from '../../formats/events';
import { formatHex, US_PER_SECOND } from '../../base/units';
import { addFrames, framesOf } from './backtrace';
import { quoteLine, type Quote, type RecentLines } from './quote';

/** A dump takes seconds to print at 115200 baud, and what it causes comes straight after. */
const FOLLOWS_WITHIN_US = 10 * US_PER_SECOND;
const MAX_DUMP_LINES = 150;
const MAX_FOLLOWERS = 4;
const MAX_CRASHES = 500;
const LINES_BEFORE_PANIC = 20;

const END_OF_DUMP = /---\[ end |^\s*Code: /;
const OTHER_CPU = /^CPU\d+: stopping/;
const DEBUGGING_COMPLAINT =
  /^BUG: (?:sleeping|scheduling while|using \w+\(\)|Invalid wait|MAX_|key )/;
const MEMORY_PANIC = /alloc|memory/i;
const MEMORY_COMPLAINT = /(?:failed|unable) to (?:allocate|reserve)|out of memory|oom-killer/i;
const ROOT_PANIC = /mount root/i;
const ROOT_COMPLAINT = /Cannot open root device|No filesystem could mount|Unable to mount root/;
const INIT_PANIC = /\binit\b/i;
const INIT_COMPLAINT = /Failed to execute|Starting init: |error while loading shared|can't run/;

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
  timeUs: number;
}

type CrashEvent = EventOf<'mmu.fault' | 'kernel.oops' | 'kernel.panic'>;

/** Debugging options print some complaints as "BUG:", and the kernel goes on. */
export function isMereWarning({ kind, message }: EventOf<'kernel.oops'>): boolean {
  return kind === 'warning' || DEBUGGING_COMPLAINT.test(message);
}

/** Tells each first error apart from the oopses and the panic that it brought on. */
export class Crashes {
  readonly list: Crash[] = [];
  private open: Crash | null = null;
  private lastUs = 0;
  private dumpLinesLeft = 0;

  constructor(private readonly recent: RecentLines) {}

  addLine({ text }: EventOf<'log.line'>): void {
    if (!this.open || this.dumpLinesLeft-- <= 0) return;
    addFrames(this.open.frames, text);
    const hasEnded = this.open.frames.length > 1 && END_OF_DUMP.test(text);
    if (hasEnded || OTHER_CPU.test(text)) this.dumpLinesLeft = 0;
  }

  /** @returns The crash that the event starts or belongs to. */
  add(event: CrashEvent): Crash {
    const quote = this.quote(event);
    const crash = this.open && this.follows(this.open, event) ? this.open : this.start(event);
    const isPanic = event.type === 'kernel.panic';
    const isFirst = crash.firstError.line === quote.line && crash.firstError.text === quote.text;
    if (!isFirst && (isPanic || crash.followed.length < MAX_FOLLOWERS)) crash.followed.push(quote);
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

  private start(event: CrashEvent): Crash {
    const crash: Crash = {
      cause: 'fault',
      firstError: this.quote(event),
      followed: [],
      panic: null,
      isHeadless: false,
      frames: [],
      timeUs: event.timeUs,
    };
    this.dumpLinesLeft = MAX_DUMP_LINES;
    if (event.type === 'kernel.oops') this.describeOops(crash, event);
    if (event.type === 'kernel.panic') {
      crash.cause = 'panic';
      crash.firstError = this.complaintBefore(event.message) ?? crash.firstError;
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

  private complaintBefore(panic: string): Quote | undefined {
    const pairs = [
      [ROOT_PANIC, ROOT_COMPLAINT],
      [INIT_PANIC, INIT_COMPLAINT],
      [MEMORY_PANIC, MEMORY_COMPLAINT],
    ] as const;
    const complaint = pairs.find(([message]) => message.test(panic))?.[1];
    const lines = this.recent.last(complaint === MEMORY_COMPLAINT ? LINES_BEFORE_PANIC : undefined);
    const found = lines.find(({ text }) => complaint?.test(text) && !text.includes('Kernel panic'));
    return found && quoteLine(found);
  }

  private quote(event: CrashEvent): Quote {
    if (event.type === 'mmu.fault') {
      return this.recent.quote(event, `System MMU fault at ${formatHex(event.address)}`);
    }
    const prefix = event.type === 'kernel.panic' ? 'Kernel panic - not syncing: ' : '';
    return this.recent.place(event, prefix + event.message);
  }
}
