import { detach } from '../../../base/text/detach';
import type { BenchEvent, EventType, LogLine } from '../../../formats/events';
import type { BootLog } from '../../boot/boot-log';
import { quoteLine, type Quote } from '../../evidence/quote';
import { deviceOfLine } from '../../../reading/messages/device-of';
import { WEIGHT } from '../../../reading/messages/error-words';
import {
  ERROR_HEADING,
  judgeLine,
  MAX_JUDGED_LENGTH,
  mayBeError,
  type LineJudgement,
} from '../../../reading/messages/judge-line';
import { shapeOf } from '../../../reading/messages/shape';
import { continuesLine } from '../../../reading/messages/wrapped';

/** Past this many different messages only grave ones are kept, up to twice as many. */
const MAX_MESSAGES = 2000;
const MAX_SIGHTINGS = 20;
const MAX_REMEMBERED_TEXTS = 4096;
/** An event follows the line that reported it by no more than a wrapped message's pieces. */
const RECENT_ERRORS = 4;
const LINES_AFTER_HEADING = 4;
const FUNCTION_AND_LINE = /^\s*(?:\w+\(\) *\d+)?\s*$/;

/**
 * The events that have findings of their own. Error lines in the next `lines` belong to the same
 * report if they match `pattern`, or if only their level marks them as errors.
 */
const REPORTS: Partial<Record<EventType, { lines: number; pattern?: RegExp }>> = {
  'cma.alloc': { lines: 8, pattern: /alloc|memory|-12\b/i },
  'cma.alloc-update': { lines: 8, pattern: /alloc|memory|-12\b/i },
  'cma.busy': { lines: 0 },
  'cma.reserve-failed': { lines: 0 },
  'dma.failed': { lines: 4, pattern: /alloc|memory|-12\b/i },
  'driver.probe': { lines: 0 },
  'gpu.timeout': { lines: 8, pattern: /time(?:d )?out|reset|sched|hangcheck|recover|too long/i },
  'mmu.fault': { lines: 16, pattern: /fault|mmu/i },
  'mmu.fault-update': { lines: 16, pattern: /fault|mmu/i },
  'kernel.oops': { lines: 150, pattern: /^rcu|fault|BUG|lock|allocat/ },
  'kernel.panic': { lines: 150, pattern: /./ },
};

/** How one boot printed a message. */
export interface Sighting {
  boot: number;
  /** Without the lines that were part of an event's report. */
  count: number;
  /** The last of its lines. */
  line: number | undefined;
  firstLine: number | undefined;
  isWhileBooting: boolean;
  /** The boot had not got to its kernel yet. */
  isFromLoader: boolean;
  /** It was also, or only, printed while the board is not known to have been booting. */
  isOutsideBoot: boolean;
  /** The events with findings of their own that the boot had, before the message or after it. */
  reports: ReadonlySet<EventType>;
}

/** The lines of a log that are one error message, apart from their numbers. */
export interface CollectedMessage extends LineJudgement {
  /** The first of them. */
  quote: Quote;
  shape: string;
  device: string | null;
  count: number;
  /** How many of them an event reported, or were part of an event's report. */
  reportedCount: number;
  /** One for each of the latest boots that printed it. */
  sightings: Sighting[];
  /** The line has no timestamp where kernel lines do, so a program or a person wrote it. */
  isFromProgram: boolean;
}

function noteReported(message: CollectedMessage): void {
  message.reportedCount++;
  message.sightings.at(-1)!.count--;
}

/** Keeps every error message of a log once, with a count, whether or not anything explains it. */
export class ErrorLineCollector {
  readonly messages = new Map<string, CollectedMessage>();
  /** Error lines that were only counted, since there were too many different ones. */
  uncollected = 0;
  /** A flood repeats a few lines exactly, and each is then judged once. Null for no error. */
  private readonly byText = new Map<string, CollectedMessage | null>();
  private readonly recent: { line: LogLine; message: CollectedMessage; isReported: boolean }[] = [];
  private previous: LogLine | undefined;
  private hasTimes = false;
  private lineCount = 0;
  /** The line up to which the last report of each type reaches. */
  private readonly reportEnds = new Map<EventType, number>();
  private lastReportEnd = 0;
  private reportsOfBoot = new Set<EventType>();
  private heading: { untilLine: number; device: string } | null = null;

  constructor(readonly bootLog: BootLog) {}

  addLine(line: LogLine): void {
    const { previous } = this;
    this.previous = line;
    this.lineCount++;
    if (!line.untimed) this.hasTimes = true;
    else if (previous && !previous.untimed && continuesLine(previous.text, line.text)) {
      return this.addRest(previous, line.text.trim());
    }
    if (this.heading && this.addAfterHeading(this.heading, line)) return;
    if (!line.isQuiet) this.addCandidate(line);
  }

  beginBoot(): void {
    this.endReports();
    this.heading = null;
    this.reportsOfBoot = new Set();
  }

  add(event: BenchEvent): void {
    if (event.type === 'boot.stage') this.endReports();
    const report = REPORTS[event.type];
    if (!report || (event.type === 'cma.alloc' && event.error === null)) return;
    this.reportsOfBoot.add(event.type);
    const untilLine = this.lineCount + report.lines;
    this.reportEnds.set(event.type, untilLine);
    this.lastReportEnd = Math.max(this.lastReportEnd, untilLine);
    const source = this.recent.findLast(({ line }) => {
      return line.line === event.line && line.timeUs === event.timeUs;
    });
    if (!source || source.isReported) return;
    source.isReported = true;
    noteReported(source.message);
  }

  private endReports(): void {
    this.reportEnds.clear();
    this.lastReportEnd = 0;
  }

  private addRest(start: LogLine, rest: string): void {
    const last = this.recent.at(-1);
    if (last?.line !== start) return this.addCandidate({ ...start, text: `${start.text} ${rest}` });
    if (last.message.count === 1) last.message.quote.text += ` ${rest}`;
  }

  private addAfterHeading({ untilLine, device }: NonNullable<typeof this.heading>, line: LogLine) {
    const isInTime = this.lineCount <= untilLine;
    if (isInTime && FUNCTION_AND_LINE.test(line.text)) return true;
    this.heading = null;
    if (!isInTime) return false;
    const judgement = judgeLine(line.text) ?? { weight: WEIGHT.plain, isWordless: false };
    this.count(
      this.messageOf(line, device, () => judgement),
      line,
    );
    return true;
  }

  private addCandidate(line: LogLine): void {
    const { text, level, untimed } = line;
    const key = level === undefined ? text : level + text;
    let message = this.byText.get(key);
    if (message === undefined) {
      if (!mayBeError(text, level)) return;
      const device = ERROR_HEADING.exec(text)?.[1];
      if (device) {
        this.heading = { untilLine: this.lineCount + LINES_AFTER_HEADING, device };
        return;
      }
      const { uncollected } = this;
      message = this.messageOf(line, null, () => judgeLine(text, level, untimed && !level));
      if (this.byText.size >= MAX_REMEMBERED_TEXTS) this.byText.clear();
      if (uncollected === this.uncollected) this.byText.set(detach(key), message);
    }
    this.count(message, line);
  }

  private messageOf(line: LogLine, knownDevice: string | null, judge: () => LineJudgement | null) {
    const text = line.text.trim().slice(0, MAX_JUDGED_LENGTH);
    const [device, shape] = [knownDevice ?? deviceOfLine(text), shapeOf(text)];
    const key = `${device} ${shape}`;
    const known = this.messages.get(key);
    if (known) return known;
    const judgement = judge();
    if (!judgement || (judgement.isWordless && this.isInReport())) return null;
    if (this.messages.size >= MAX_MESSAGES * (judgement.weight === WEIGHT.grave ? 2 : 1)) {
      if (!judgement.routine) this.uncollected++;
      return null;
    }
    const message: CollectedMessage = {
      ...judgement,
      subjects: judgement.subjects?.map(detach),
      quote: quoteLine({ ...line, text: detach(line.text) }),
      shape: detach(shape),
      device: device && detach(device),
      count: 0,
      reportedCount: 0,
      sightings: [],
      isFromProgram: this.hasTimes && line.untimed === true && line.level === undefined,
    };
    this.messages.set(detach(key), message);
    return message;
  }

  private count(message: CollectedMessage | null, line: LogLine): void {
    if (!message) return;
    message.count++;
    this.noteSighting(message, line);
    const isReported =
      this.isInReport() &&
      !message.known &&
      (message.isWordless || this.continuesReport(line.text));
    if (isReported) noteReported(message);
    if (this.recent.push({ line, message, isReported }) > RECENT_ERRORS) this.recent.shift();
  }

  private noteSighting({ sightings }: CollectedMessage, { line, timeUs }: LogLine): void {
    const boot = this.bootLog.number;
    let sighting = sightings.at(-1);
    if (sighting?.boot !== boot) {
      sighting = {
        boot,
        count: 0,
        line,
        firstLine: line,
        isWhileBooting: false,
        isFromLoader: false,
        isOutsideBoot: false,
        reports: this.reportsOfBoot,
      };
      // One from outside a boot weighs most, so it goes last.
      if (sightings.length === MAX_SIGHTINGS)
        sightings.splice(sightings[0]!.isOutsideBoot ? 1 : 0, 1);
      sightings.push(sighting);
    }
    sighting.count++;
    sighting.line = line;
    const record = this.bootLog.bootAt(timeUs);
    if (!record) return void (sighting.isOutsideBoot = true);
    sighting.isWhileBooting = true;
    sighting.isFromLoader = record.isInLoader;
  }

  private isInReport(): boolean {
    return this.lineCount <= this.lastReportEnd;
  }

  private continuesReport(text: string): boolean {
    return [...this.reportEnds].some(([type, untilLine]) => {
      return this.lineCount <= untilLine && REPORTS[type]?.pattern?.test(text);
    });
  }
}
