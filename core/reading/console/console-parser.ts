import type { BenchEvent, EventOf } from '../../formats/events';
import { BOOT_STAGES } from '../../formats/events/boot-stages';
import { remember } from '../../base/bounded-map';
import { LineSplitter } from '../line-splitter';
import { LogParser } from '../log-parser';
import { PrintedTracepoints } from '../printed-tracepoints';
import { BootCounter, LISTS_KERNEL_LOG } from '../reconcile/boot-counter';
import { cleanTerminalText } from '../terminal-text';
import { US_PER_MS } from '../../base/units';
import { ConsoleClock } from './console-clock';

/** `hostTimeMs` is when the event's line arrived. */
export type ConsoleEventSink = (event: BenchEvent, hostTimeMs: number) => void;

const LOGIN_PROMPT = /login: ?$|press Enter to activate/;
const ANY_PROMPT = /[#$>] $/;
const SHELL_LINE = /[#$](?: |$)/;

/** Turns what a console prints into events as it comes, on the console's own time base. */
export class ConsoleParser {
  private readonly clock = new ConsoleClock();
  /** The console's time never steps back, so a restart that only the stamps show is told here. */
  private readonly boots = new BootCounter();
  private readonly parser = new LogParser((event) => {
    this.report(event);
    // A listing repeats the events that were printed as they happened.
    if (!this.isListing) this.tracepoints.add(event);
  });
  private readonly tracepoints = new PrintedTracepoints((event) => this.report(event));
  private readonly splitter = new LineSplitter(({ text }) => this.endLine(text));
  private line = 1;
  private lineStartMs: number | null = null;
  /** The part of the present line that was parsed before the line ended. */
  private parsedEarly: string | null = null;
  /** When the lines arrived whose events the parser still holds, oldest first. */
  private readonly arrivals: { line: number; hostTimeMs: number }[] = [];
  private lastArrivalMs: number;
  private isBooting = false;
  /** The user is listing the kernel's log, so stamps are old and facts may be known already. */
  private isListing = false;
  private readonly facts = new Map<string, true>();

  constructor(
    private readonly openedAtMs: number,
    private readonly onEvent: ConsoleEventSink,
  ) {
    this.lastArrivalMs = openedAtMs;
  }

  /** @param firstLine The number of the line in which the text begins, counted by line feeds. */
  push(text: string, hostTimeMs: number, firstLine: number): void {
    this.line = firstLine;
    for (let start = 0; start < text.length;) {
      const end = text.indexOf('\n', start) + 1 || text.length;
      this.lineStartMs ??= hostTimeMs;
      this.splitter.push(text.slice(start, end));
      if (!this.splitter.unfinished) this.lineStartMs = null;
      if (text[end - 1] === '\n') this.line++;
      start = end;
    }
  }

  /** The board has paused. A prompt is read now, since no line end will follow it. */
  pause(): void {
    const text = cleanTerminalText(this.splitter.unfinished);
    this.parser.flush();
    if (LOGIN_PROMPT.test(text) || (this.isBooting && ANY_PROMPT.test(text))) this.parseEarly();
    // What is typed or printed after a prompt is not as old as the prompt.
    if (ANY_PROMPT.test(text) || this.parsedEarly !== null) this.lineStartMs = null;
  }

  /** The board has been silent for long. A boot may have hung in mid-line. */
  stall(): void {
    if (this.isBooting) this.parseEarly();
  }

  /** No more of the present line will come. */
  flush(): void {
    this.splitter.flush();
    this.lineStartMs = null;
    this.parser.flush();
  }

  /** Nothing was read between these two times. */
  addGap(reason: string, fromMs: number, toMs: number): void {
    this.flush();
    const timeUs = this.clock.place(this.hostUs(toMs));
    const durationUs = Math.max(0, toMs - fromMs) * US_PER_MS;
    this.onEvent({ type: 'gap', timeUs, durationUs, reason, lostEvents: null }, toMs);
  }

  private parseEarly(): void {
    const text = this.splitter.unfinished;
    if (!text.trim() || this.parsedEarly !== null) return;
    this.parsedEarly = text;
    this.parse(text);
    this.parser.flush();
  }

  private endLine(text: string): void {
    if (text !== this.parsedEarly) this.parse(text);
    this.parsedEarly = null;
  }

  private parse(text: string): void {
    const { line } = this;
    const hostTimeMs = this.lineStartMs ?? this.arrivals.at(-1)?.hostTimeMs ?? this.lastArrivalMs;
    const last = this.arrivals.at(-1);
    if (last?.line === line) last.hostTimeMs = hostTimeMs;
    else this.arrivals.push({ line, hostTimeMs });
    this.parser.pushLine(text, line);
  }

  private report(event: BenchEvent): void {
    if (event.type === 'log.line') return this.reportLine(event);
    const fact = JSON.stringify({ ...event, line: undefined });
    if (this.isListing && this.facts.has(fact)) return;
    remember(this.facts, fact, true);
    if (event.type === 'boot.stage') this.enterStage(event);
    this.onEvent({ ...event, timeUs: this.clock.nowUs }, this.lastArrivalMs);
  }

  private reportLine({ untimed, ...event }: EventOf<'log.line'>): void {
    const { arrivals } = this;
    while (arrivals[1] && arrivals[1].line <= (event.line ?? 0)) arrivals.shift();
    this.lastArrivalMs = arrivals[0]?.hostTimeMs ?? this.lastArrivalMs;
    if (untimed && SHELL_LINE.test(event.text)) this.isListing = LISTS_KERNEL_LOG.test(event.text);

    const kernelUs = untimed || this.isListing ? undefined : event.timeUs;
    const timeUs = this.clock.place(this.hostUs(this.lastArrivalMs), kernelUs);
    // How fast a log is listed says nothing of when its lines were written.
    const isListed = this.isListing && !untimed;
    this.onEvent({ ...event, timeUs, ...(isListed && { untimed: true }) }, this.lastArrivalMs);
    if (kernelUs !== undefined && this.boots.addLine(event) === 'restarts') {
      this.onEvent({ type: 'boot.begin', timeUs, line: event.line }, this.lastArrivalMs);
    }
  }

  private enterStage({ stage }: EventOf<'boot.stage'>): void {
    this.boots.enter(stage);
    const isBootLoader = BOOT_STAGES.indexOf(stage) < BOOT_STAGES.indexOf('kernel');
    if (isBootLoader) this.clock.restartKernel();
    if (isBootLoader || stage === 'login') this.isListing = false;
    this.isBooting = stage !== 'login' && !this.isListing;
  }

  private hostUs(hostTimeMs: number): number {
    return (hostTimeMs - this.openedAtMs) * US_PER_MS;
  }
}
