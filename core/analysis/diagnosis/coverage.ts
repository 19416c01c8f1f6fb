import { formatCount } from '../../base/units';
import type { BenchEvent, EventOf, EventType } from '../../formats/events';
import { TraceCoverage } from './trace-coverage';

/** The events that are worth counting for a reader, each with its name. */
const COUNTED: Partial<Record<EventType, string>> = {
  step: 'workload step',
  'cma.alloc': 'CMA request',
  'buffer.create': 'buffer',
  'gpu.job': 'GPU job',
  'gpu.frame': 'frame',
  'mmu.map': 'MMU mapping',
};
/** Events that describe a capture or a moment, and tell of nothing that happened. */
const SIDE_NOTES: EventType[] = ['source', 'cma.area', 'cma.usage', 'gap', 'run.end', 'trace.read'];

const NO_LEVELS = 'log levels (the lines have none, so errors were found by their wording)';
const NO_LOG = 'a kernel log (there is none here, and only a log shows a crash or a GPU fault)';

/** Keeps count of what a diagnosis had to go on, and of what it had not. */
export class Coverage {
  private readonly counts = new Map<EventType, number>();
  private readonly absentSources = new Map<string, string>();
  private markedLines = 0;
  private otherLines = 0;
  private hasLevels = false;
  private jobs = 0;
  /** A rule knew one of the lines, so they are a log even if they have no prefixes. */
  private hasKnownLine = false;
  private lastLine: number | undefined;
  private lostEvents = 0;
  private readonly trace = new TraceCoverage();

  addLine({ text, untimed, level, line }: EventOf<'log.line'>): void {
    this.lastLine = line;
    if (level !== undefined) this.hasLevels = true;
    if (!untimed || level !== undefined) this.markedLines++;
    else if (text) this.otherLines++;
  }

  add(event: BenchEvent): void {
    if (event.type === 'gpu.job') return void this.jobs++;
    this.counts.set(event.type, (this.counts.get(event.type) ?? 0) + 1);
    this.hasKnownLine ||= event.line !== undefined && event.line === this.lastLine;
    if (event.type === 'trace.read') this.trace.add(event);
    if (event.type === 'gap') this.lostEvents += event.lostEvents ?? 0;
    if (event.type === 'source' && !event.present)
      this.absentSources.set(event.source, event.detail);
  }

  /** Nothing was read that could have shown a problem. */
  get isEmpty(): boolean {
    const hasEvents = [...this.counts.keys()].some((type) => !SIDE_NOTES.includes(type));
    return !hasEvents && !this.jobs && !this.hasLog;
  }

  /** Events of a kind that we read could not be read, and a fault may be among them. */
  get hasDamage(): boolean {
    return this.trace.hasDamage;
  }

  /** "120 lines of log", "4,000 GPU jobs" */
  read(): string[] {
    const lines = this.markedLines + this.otherLines;
    const counted = Object.entries(COUNTED).flatMap(([type, name]) => {
      const count = type === 'gpu.job' ? this.jobs : this.counts.get(type as EventType);
      return count ? [formatCount(count, name)] : [];
    });
    const log = this.hasLog ? [`${formatCount(lines, 'line')} of log`] : [];
    return [...log, ...this.trace.read(), ...counted];
  }

  /** What the input held or lacked, of which the findings can say nothing. */
  notRead(): string[] {
    const gaps = this.counts.get('gap') ?? 0;
    const lost = this.lostEvents ? `, with at least ${formatCount(this.lostEvents, 'event')}` : '';
    const text = `${formatCount(this.otherLines, 'line')} of other text, searched only for errors`;
    const absent = [...this.absentSources.keys()].join(', ');
    return [
      ...(!this.hasLog && this.otherLines ? [text] : []),
      ...(this.hasLog && !this.hasLevels ? [NO_LEVELS] : []),
      ...this.trace.notRead(),
      ...(!this.hasLog && this.trace.read().length ? [NO_LOG] : []),
      ...(gaps ? [`${formatCount(gaps, 'gap')} in the data${lost}`] : []),
      ...(absent ? [`sources that are missing or incomplete (${absent})`] : []),
    ];
  }

  get hasLog(): boolean {
    return this.markedLines > 0 || this.hasKnownLine;
  }
}
