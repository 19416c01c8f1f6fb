import { setTimeout as sleep } from 'node:timers/promises';
import type { BenchEvent, EventOf, EventSink, EventType } from '#core/events/index';
import { remember } from '#core/parsers/bounded-map';
import { US_PER_MS } from '#core/units';
import type { EventProducer } from '../captures/open-capture';
import type { Consoles } from '../console/consoles';

const CRASH_TYPES: EventType[] = ['mmu.fault', 'gpu.timeout', 'kernel.oops', 'kernel.panic'];
/** What a kernel says just before a crash often names its cause. */
const LINES_BEFORE_CRASH = 5;
const MAX_LINES = 2000;
/** A dying kernel's report is over once the console has been silent this long, or at the limit. */
const LAST_WORDS_PAUSE_MS = 400;
const LAST_WORDS_LIMIT_MS = 4000;

/** A line of the console, and the crashes that it reported. */
interface Heard {
  line: EventOf<'log.line'>;
  hostTimeMs: number;
  crashes: BenchEvent[];
}

/**
 * Adds to a run the crashes that only the console saw. Where the run reads the kernel's log too,
 * they wait for the run's end, since only then is it known which lines that log never delivered.
 * Where it cannot read that log, the console's lines stand in for it as they come.
 */
export class ConsoleWitness {
  /** The host's time at the run's zero. Events come late and never early, so the least is best. */
  private originMs = Infinity;
  private readsKernelLog = false;
  private hasGap = false;
  private lastUs = 0;
  private lastLogUs = 0;
  private lastLine = 0;
  private panic: string | null = null;
  /** Lines that only the console has given so far, and by their text those that only the run has. */
  private onlyHeard: Heard[] = [];
  private readonly onlyLogged = new Map<string, number>();
  private latest: Heard | null = null;

  constructor(private readonly onEvent: EventSink) {}

  /** Each of the run's own events but its end. */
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
      if (isCrash || event.type === 'log.line') this.testify(event, hostTimeMs);
    } else if (event.type === 'log.line') {
      this.hear({ line: event, hostTimeMs, crashes: [] });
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

  private hear(heard: Heard): void {
    const { text } = heard.line;
    const loggedCount = this.onlyLogged.get(text) ?? 0;
    this.latest = loggedCount ? null : heard;
    if (loggedCount) this.onlyLogged.set(text, loggedCount - 1);
    else if (text) this.onlyHeard.push(heard);
    if (this.onlyHeard.length <= MAX_LINES) return;
    const plainIndex = this.onlyHeard.findIndex(({ crashes }) => !crashes.length);
    this.onlyHeard.splice(Math.max(0, plainIndex), 1);
  }

  private pairLogged(text: string): void {
    const index = this.onlyHeard.findIndex(({ line }) => line.text === text);
    if (index >= 0) this.onlyHeard.splice(index, 1);
    else remember(this.onlyLogged, text, (this.onlyLogged.get(text) ?? 0) + 1);
  }

  /** With the lines around them, which hold the cause and the backtrace. */
  private addMissedCrashes(): void {
    const first = this.onlyHeard.findIndex(({ crashes }) => crashes.length);
    if (first < 0) return;
    const report = this.onlyHeard.slice(Math.max(0, first - LINES_BEFORE_CRASH));
    for (const { line, hostTimeMs, crashes } of report) {
      for (const event of [line, ...crashes]) this.testify(event, hostTimeMs);
    }
  }

  /** Puts a console's event on the run's time base, and numbers its line on from the run's. */
  private testify(event: BenchEvent, hostTimeMs: number): void {
    const heardUs = Math.round((hostTimeMs - this.originMs) * US_PER_MS);
    const line = this.lastLine + (event.type === 'log.line' ? 1 : 0);
    this.emit({ ...event, timeUs: Math.max(heardUs, this.lastLogUs), line });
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
export function withConsoleWitness(consoles: Consoles, produce: EventProducer): EventProducer {
  return async (context) => {
    const witness = new ConsoleWitness(context.onEvent);
    const ends: EventOf<'run.end'>[] = [];
    let heardAtMs = -Infinity;
    const stopFollowing = consoles.followBoard((event, hostTimeMs) => {
      heardAtMs = performance.now();
      witness.fromConsole(event, hostTimeMs);
    });

    async function hearLastWords(): Promise<void> {
      const limitMs = performance.now() + LAST_WORDS_LIMIT_MS;
      do await sleep(LAST_WORDS_PAUSE_MS);
      while (performance.now() < Math.min(limitMs, heardAtMs + LAST_WORDS_PAUSE_MS));
    }

    try {
      await produce({
        ...context,
        onEvent(event) {
          if (event.type === 'run.end') ends.push(event);
          else witness.fromRun(event, Date.now());
        },
      });
      const hasDied = ends.some(({ outcome }) => outcome === 'failed' || outcome === 'panic');
      if (hasDied && consoles.terminal?.isOpen) await hearLastWords();
    } finally {
      stopFollowing();
      if (ends[0]) witness.end(ends[0]);
    }
  };
}
