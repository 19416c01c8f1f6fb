import { setTimeout as sleep } from 'node:timers/promises';
import type { BenchEvent, EventOf, EventSink, EventType } from '#core/formats/events/index';
import { remember } from '#core/base/bounded-map';
import { US_PER_MS } from '#core/base/units';
import type { Consoles } from '../console/consoles';

const CRASH_TYPES: EventType[] = ['mmu.fault', 'gpu.timeout', 'kernel.oops', 'kernel.panic'];
/** What a kernel says just before a crash often names its cause. */
const LINES_BEFORE_CRASH = 5;
const MAX_LINES = 2000;
/** A dying kernel's report is over once the console has been silent this long, or at the limit. */
const SILENCE_MS = 400;
const SILENCE_WAIT_LIMIT_MS = 4000;

/** A line of the console, and the crashes that it reported. */
interface ConsoleLine {
  line: EventOf<'log.line'>;
  hostTimeMs: number;
  crashes: BenchEvent[];
}

/**
 * Adds to a run the crashes that only the console saw. Where the run reads the kernel's log too,
 * they wait for the run's end, since only then is it known which lines that log never delivered.
 * Where it cannot read that log, the console's lines stand in for it as they come.
 */
export class ConsoleCrashMerger {
  /** The host's time at the run's zero. Events come late and never early, so the least is best. */
  private originMs = Infinity;
  private readsKernelLog = false;
  private hasGap = false;
  private lastUs = 0;
  private lastLogUs = 0;
  private lastLine = 0;
  private panic: string | null = null;
  /** Lines that only the console has given so far, and by their text those that only the run has. */
  private consoleOnly: ConsoleLine[] = [];
  private readonly kernelLogOnly = new Map<string, number>();
  private latest: ConsoleLine | null = null;

  constructor(private readonly onEvent: EventSink) {}

  /** Takes each of the run's own events, except `run.end`. */
  fromRun(event: BenchEvent, nowMs: number): void {
    this.originMs = Math.min(this.originMs, nowMs - event.timeUs / US_PER_MS);
    if (event.type === 'source' && event.source === 'kernel-log') {
      this.readsKernelLog = event.present;
    }
    if (event.type === 'gap') this.hasGap = true;
    if (event.type === 'log.line') this.pairLogged(event.text);
    this.emit(event);
  }

  fromConsole(event: BenchEvent, hostTimeMs: number): void {
    if (event.type === 'kernel.panic') this.panic ??= event.message;
    if (hostTimeMs < this.originMs) return;
    const isCrash = CRASH_TYPES.includes(event.type);
    if (!this.readsKernelLog) {
      if (isCrash || event.type === 'log.line') this.addConsoleEvent(event, hostTimeMs);
    } else if (event.type === 'log.line') {
      this.pairPrinted({ line: event, hostTimeMs, crashes: [] });
    } else if (isCrash) {
      this.latest?.crashes.push(event);
    }
  }

  end(end: EventOf<'run.end'>): void {
    if (end.outcome !== 'done' || this.hasGap) this.addMissedCrashes();
    const timeUs = Math.max(end.timeUs, this.lastUs);
    const isPanic = this.panic !== null && ['failed', 'panic'].includes(end.outcome);
    this.onEvent({ ...end, timeUs, ...(isPanic && { outcome: 'panic', message: this.panic! }) });
  }

  private pairPrinted(printed: ConsoleLine): void {
    const { text } = printed.line;
    const loggedCount = this.kernelLogOnly.get(text) ?? 0;
    this.latest = loggedCount ? null : printed;
    if (loggedCount) this.kernelLogOnly.set(text, loggedCount - 1);
    else if (text) this.consoleOnly.push(printed);
    if (this.consoleOnly.length <= MAX_LINES) return;
    const plainIndex = this.consoleOnly.findIndex(({ crashes }) => !crashes.length);
    this.consoleOnly.splice(Math.max(0, plainIndex), 1);
  }

  private pairLogged(text: string): void {
    const index = this.consoleOnly.findIndex(({ line }) => line.text === text);
    if (index >= 0) this.consoleOnly.splice(index, 1);
    else remember(this.kernelLogOnly, text, (this.kernelLogOnly.get(text) ?? 0) + 1);
  }

  /** Adds each crash with the lines around it, which hold its cause and backtrace. */
  private addMissedCrashes(): void {
    const first = this.consoleOnly.findIndex(({ crashes }) => crashes.length);
    if (first < 0) return;
    const report = this.consoleOnly.slice(Math.max(0, first - LINES_BEFORE_CRASH));
    for (const { line, hostTimeMs, crashes } of report) {
      for (const event of [line, ...crashes]) this.addConsoleEvent(event, hostTimeMs);
    }
  }

  /** Puts a console's event on the run's time base, and numbers its line on from the run's. */
  private addConsoleEvent(event: BenchEvent, hostTimeMs: number): void {
    const printedUs = Math.round((hostTimeMs - this.originMs) * US_PER_MS);
    const line = this.lastLine + (event.type === 'log.line' ? 1 : 0);
    this.emit({ ...event, timeUs: Math.max(printedUs, this.lastLogUs), line });
  }

  private emit(event: BenchEvent): void {
    this.lastUs = Math.max(this.lastUs, event.timeUs);
    if (event.type === 'log.line') {
      this.lastLogUs = event.timeUs;
      this.lastLine = event.line ?? this.lastLine;
    }
    this.onEvent(event);
  }
}

/** A run on a board, watched also through whichever console is open. */
export function withConsoleCrashes<Context extends { onEvent: EventSink }>(
  consoles: Pick<Consoles, 'followBoard'>,
  produce: (context: Context) => Promise<unknown>,
) {
  return async (context: Context): Promise<void> => {
    const merger = new ConsoleCrashMerger(context.onEvent);
    const ends: EventOf<'run.end'>[] = [];
    let printedAtMs = -Infinity;
    const stopFollowing = consoles.followBoard((event, hostTimeMs) => {
      printedAtMs = performance.now();
      merger.fromConsole(event, hostTimeMs);
    });

    async function waitForConsoleSilence(): Promise<void> {
      const limitMs = performance.now() + SILENCE_WAIT_LIMIT_MS;
      do await sleep(SILENCE_MS);
      while (performance.now() < Math.min(limitMs, printedAtMs + SILENCE_MS));
    }

    try {
      await produce({
        ...context,
        onEvent(event: BenchEvent) {
          if (event.type === 'run.end') ends.push(event);
          else merger.fromRun(event, Date.now());
        },
      });
      const hasDied = ends.some(({ outcome }) => outcome === 'failed' || outcome === 'panic');
      if (hasDied) await waitForConsoleSilence();
    } finally {
      stopFollowing();
      if (ends[0]) merger.end(ends[0]);
    }
  };
}
