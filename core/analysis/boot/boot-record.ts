import type { EventOf } from '../../formats/events';
import { BOOT_STAGES, type BootStage } from '../../formats/events/boot-stages';
import { formatHex, formatPages, PAGE_BYTES, US_PER_SECOND } from '../../base/units';
import type { BootFacts } from './boot';
import type { Crash } from './crashes';
import { Probes } from './driver-probes';
import { quoteLine, type Quote } from './quote';

/** Several times a boot with initcall_debug. Past it, only the newest line is kept. */
const MAX_LINES = 10_000;
/** dmesg never shows a login prompt, so this long after init has started, a boot is over. */
const INIT_PHASE_US = 30 * US_PER_SECOND;

/** A log that goes on this long after its last stage is an excerpt that leaves init out. */
const LONGEST_STAGE_US = 120 * US_PER_SECOND;

export interface BootLine {
  quote: Quote;
  level?: number;
}

export interface StageMark {
  stage: BootStage;
  quote: Quote;
  /** Of its first line. */
  index: number;
}

/** What one boot printed, up to its login prompt. */
export class BootRecord {
  readonly marks: StageMark[] = [];
  readonly facts: BootFacts = {};
  readonly probes = new Probes();
  readonly crashes: Crash[] = [];
  /** The stage at which the log's next boot begins. */
  nextBootStage: BootStage | null = null;
  private readonly allLines: BootLine[] = [];

  constructor(readonly number: number) {}

  get stage(): BootStage {
    return this.marks.at(-1)?.stage ?? 'u-boot';
  }

  get lines(): BootLine[] {
    const { allLines } = this;
    const init = this.markOf('init');
    if (!init || this.reached('login')) return allLines;
    const end = allLines.findIndex(({ quote: { timeUs } }, index) => {
      return index > init.index && timeUs !== undefined && !this.lastsAt(timeUs);
    });
    return end < 0 ? allLines : allLines.slice(0, end);
  }

  reached(stage: BootStage): boolean {
    return BOOT_STAGES.indexOf(this.stage) >= BOOT_STAGES.indexOf(stage);
  }

  /** Whether the board is still booting at this time, as far as the log has been read. */
  lastsAt(timeUs: number): boolean {
    if (this.reached('login')) return false;
    const init = this.markOf('init');
    if (!init) return timeUs - (this.marks.at(-1)?.quote.timeUs ?? Infinity) <= LONGEST_STAGE_US;
    const initUs = init.quote.timeUs ?? this.allLines[init.index - 1]?.quote.timeUs ?? Infinity;
    return timeUs - initUs <= INIT_PHASE_US;
  }

  addLine(event: EventOf<'log.line'>): void {
    if (this.reached('login') || !event.text.trim()) return;
    if (this.allLines.length >= MAX_LINES) this.allLines.pop();
    this.allLines.push({ quote: quoteLine(event), level: event.level });
  }

  /** A line is seen before the event that shows it to be the first of another boot. */
  takeBack({ line, text }: Quote): void {
    const last = this.allLines.at(-1)?.quote;
    if (last && last.line === line && last.text === text) this.allLines.pop();
  }

  enter(stage: BootStage, quote: Quote): void {
    const isOwnLine = this.allLines.at(-1)?.quote.text === quote.text;
    if (!isOwnLine) this.allLines.push({ quote });
    this.marks.push({ stage, quote, index: this.allLines.length - 1 });
    if (stage === 'u-boot') this.facts.loader = quote.text;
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

  private markOf(stage: BootStage): StageMark | undefined {
    return this.marks.find((mark) => mark.stage === stage);
  }
}
