import type { EventOf } from '../../formats/events';
import { BOOT_STAGES, type BootStage } from '../../formats/events/boot-stages';
import { formatHex, formatPages, PAGE_BYTES, US_PER_SECOND } from '../../base/units';
import type { BootFacts } from './boot';
import type { Crash } from './crashes';
import { DriverProbes } from './driver-probes';
import { TimedCalls } from './initcalls';
import { quoteLine, type Quote } from '../evidence/quote';

/** Several times a boot with initcall_debug. Past it, only the newest line is kept. */
const MAX_LINES = 10_000;
const MAX_LINES_AFTER_LOGIN = 1000;
/** dmesg never shows a login prompt, so this long after init has started, a boot is over. */
const INIT_PHASE_US = 30 * US_PER_SECOND;

/** A log that goes on this long after its last stage is an excerpt that leaves init out. */
const LONGEST_STAGE_US = 120 * US_PER_SECOND;

export interface BootLine {
  quote: Quote;
  level?: number;
}

/** A line as it is kept until someone asks for it, since most boots of a long log are dropped. */
type KeptLine = Quote & { level?: number; untimed?: boolean };

export interface StageMark {
  stage: BootStage;
  quote: Quote;
  /** The index of the stage's first line. */
  index: number;
}

/** What one boot printed, up to its login prompt. */
export class BootRecord {
  readonly marks: StageMark[] = [];
  readonly facts: BootFacts = {};
  readonly probes = new DriverProbes();
  readonly calls = new TimedCalls();
  readonly crashes: Crash[] = [];
  /** The stage at which the log's next boot begins. */
  nextBootStage: BootStage | null = null;
  /** The first report of a hung task or a stalled CPU since the boot last moved on. */
  stall: Quote | null = null;
  private readonly allLines: KeptLine[] = [];
  private readonly linesAfterLogin: KeptLine[] = [];
  private quotedLines: BootLine[] | null = null;
  private isOver = false;
  /** When a boot that has started init counts as over, if no login prompt comes. */
  private endUs = Infinity;

  constructor(readonly number: number) {}

  get stage(): BootStage {
    return this.marks.at(-1)?.stage ?? 'u-boot';
  }

  get isInLoader(): boolean {
    return !this.reached('handover');
  }

  get lines(): BootLine[] {
    this.quotedLines ??= this.ownLines().map((one) => ({
      quote: quoteLine(one),
      level: one.level,
    }));
    return this.quotedLines;
  }

  get laterLines(): KeptLine[] {
    return [...this.allLines.slice(this.lines.length), ...this.linesAfterLogin];
  }

  /** Nothing was printed after the time in which init is taken to be starting. */
  get endsSoonAfterInit(): boolean {
    return this.stage === 'init' && this.lines.length === this.allLines.length;
  }

  reached(stage: BootStage): boolean {
    return BOOT_STAGES.indexOf(this.stage) >= BOOT_STAGES.indexOf(stage);
  }

  /** Whether the board is still booting at this time, as far as the log has been read. */
  lastsAt(timeUs: number): boolean {
    if (this.isOver) return false;
    if (this.stage === 'init') return timeUs <= this.endUs;
    return timeUs - (this.marks.at(-1)?.quote.timeUs ?? Infinity) <= LONGEST_STAGE_US;
  }

  addLine(event: EventOf<'log.line'>): void {
    this.probes.addLine(event);
    if (this.isOver && this.linesAfterLogin.length < MAX_LINES_AFTER_LOGIN) {
      this.linesAfterLogin.push(event);
    }
    if (this.isOver || !event.text) return;
    // Past the end, lines are still kept in case a login prompt comes after all.
    if (this.allLines.length >= MAX_LINES) this.allLines.pop();
    this.allLines.push(event);
    this.quotedLines = null;
  }

  /** A line is seen before the event that shows it to be the first of another boot. */
  takeBack(quote: Quote): void {
    if (this.allLines.at(-1)?.line !== quote.line || !this.endsWith(quote)) return;
    this.allLines.pop();
    this.quotedLines = null;
  }

  enter(stage: BootStage, quote: Quote): void {
    if (!this.endsWith(quote)) this.allLines.push(quote);
    this.marks.push({ stage, quote, index: this.allLines.length - 1 });
    this.quotedLines = this.stall = null;
    this.isOver = stage === 'login';
    if (stage === 'u-boot') this.facts.loader = quote.text;
    if (stage !== 'init') return;
    const lineBefore = this.allLines.at(-2);
    const initUs = quote.timeUs ?? (lineBefore && quoteLine(lineBefore).timeUs) ?? Infinity;
    this.endUs = initUs + INIT_PHASE_US;
  }

  addInfo({ version, model, commandLine }: EventOf<'kernel.info'>): void {
    if (version) this.facts.kernel = version;
    if (model) this.facts.model = model;
    if (commandLine) this.facts.commandLine = commandLine;
  }

  addArea({ pages, basePfn }: EventOf<'cma.area'>): void {
    if (this.reached('init')) return;
    const place = basePfn === null ? '' : ` at ${formatHex(basePfn * PAGE_BYTES)}`;
    const area = formatPages(pages) + place;
    if (this.facts.cma?.includes(area)) return;
    this.facts.cma = this.facts.cma ? `${this.facts.cma}, ${area}` : area;
  }

  private ownLines(): KeptLine[] {
    const { allLines } = this;
    if (this.stage !== 'init') return allLines;
    const initIndex = this.marks.at(-1)!.index;
    const end = allLines.findIndex(({ timeUs = 0, untimed }, index) => {
      return index > initIndex && !untimed && timeUs > this.endUs;
    });
    return end < 0 ? allLines : allLines.slice(0, end);
  }

  private endsWith({ text }: Quote): boolean {
    const last = this.allLines.at(-1);
    return last !== undefined && quoteLine(last).text === text;
  }
}
