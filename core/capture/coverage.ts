import { formatCount, formatSeconds } from '../base/units';
import type { BenchEvent, EventOf, EventType } from '../formats/events';
import type { DataSource } from '../formats/events/run';
import { SOURCES } from '../reading/sources';
import { MaliLogWatch } from './mali-log-caveat';
import { TraceCoverage } from './trace-coverage';

/** The events that are worth counting for a reader, each with its name. */
const COUNTED: Partial<Record<EventType, string>> = {
  step: 'workload step',
  'cma.alloc': 'CMA request',
  'buffer.create': 'buffer',
  'gpu.job': 'GPU job',
  'gpu.frame': 'frame',
  'mmu.map': 'MMU mapping',
  'page.owner': 'page_owner record',
  'cpu.run': 'CPU slice',
};
/** Events that describe a capture or a moment, and tell of nothing that happened. */
const SIDE_NOTES: EventType[] = [
  'source',
  'kernel.info',
  'cma.area',
  'cma.snapshot',
  'cma.held',
  'cma.floors',
  'capture.cut',
  'cma.usage',
  'cma.holders',
  'gap',
  'run.end',
  'trace.read',
  // These explain a late frame, and by themselves show no problem.
  'cpu.run',
  'trace.event',
];

const NO_LEVELS = 'log levels (the lines have none, so errors were found by their wording)';
const NO_LOG = 'a kernel log (there is none here, and only a log shows a crash or a GPU fault)';

/** For each count, the sources of which any one would show what it counts. */
const SOURCES_OF_COUNTS = {
  cmaFailures: ['cma-trace', 'kernel-log'],
  maliFaults: ['kernel-log'],
  sysmmuFaults: ['kernel-log'],
  gpuTimeouts: ['kernel-log'],
  panics: ['kernel-log'],
  gpuJobs: ['gpu-jobs'],
} satisfies Record<string, DataSource[]>;

export type CountName = keyof typeof SOURCES_OF_COUNTS;

/** The part of a longer capture that this one is, and what was left out. */
export interface Cut {
  fromUs: number;
  toUs?: number;
  droppedEvents: number;
  droppedFailures: number;
}

/** "a cut from 12.000 s, without 4,000 events, among them 2 failures" */
export function describeCut({ fromUs, toUs, droppedEvents, droppedFailures }: Cut): string {
  const end = toUs === undefined ? '' : ` to ${formatSeconds(toUs)}`;
  const range = `from ${formatSeconds(fromUs)}${end}`;
  const failures = droppedFailures ? `, among them ${formatCount(droppedFailures, 'failure')}` : '';
  return `a cut ${range}, without ${formatCount(droppedEvents, 'event')}${failures}`;
}

export interface Silence {
  source: DataSource;
  detail: string;
}

/**
 * What an input had to go on, and what it had not. Only this class says whether there was a source
 * for a count: a live run declares its sources, a saved log or trace has those that it shows, and
 * the simulator reports all that happens.
 */
export class Coverage {
  /** The last word of a run or a parser on each source. */
  readonly sources = new Map<DataSource, EventOf<'source'>>();
  readonly trace = new TraceCoverage();
  readonly maliLog = new MaliLogWatch();
  cut: Cut | null = null;
  private readonly counts = new Map<EventType, number>();
  private markedLines = 0;
  private otherLines = 0;
  private hasLevels = false;
  private jobs = 0;
  /** A rule knew one of the lines, so they are a log even if they have no prefixes. */
  private hasKnownLine = false;
  private lastLine: number | undefined;
  /** The events were read from a kernel's text. A simulation's have no line numbers. */
  private isFromText = false;
  private lostEvents = 0;

  add(event: BenchEvent): void {
    const { type, line } = event;
    this.isFromText ||= line !== undefined || type === 'trace.read';
    if (type === 'gpu.job') return void this.jobs++;
    this.maliLog.add(event);
    if (type === 'log.line') return this.addLine(event);
    this.counts.set(type, this.countOf(type) + 1);
    this.hasKnownLine ||= line !== undefined && line === this.lastLine;
    if (type === 'trace.read') this.trace.add(event);
    if (type === 'gap') this.lostEvents += event.lostEvents ?? 0;
    if (type === 'capture.cut') {
      const { timeUs: fromUs, toUs, droppedEvents, droppedFailures } = event;
      this.cut = { fromUs, toUs, droppedEvents, droppedFailures };
    }
    if (type === 'source') this.sources.set(event.source, event);
  }

  /** How many events of a type were read, whether or not their source was there throughout. */
  countOf(type: EventType): number {
    return type === 'gpu.job' ? this.jobs : (this.counts.get(type) ?? 0);
  }

  /** The count, or null where it is 0 and nothing could have made it more. */
  known(name: CountName, count: number): number | null {
    if (count > 0) return count;
    const { caveat } = this.maliLog;
    if (name === 'maliFaults' && caveat?.faults) return null;
    if (name === 'gpuTimeouts' && caveat?.timeouts) return null;
    return SOURCES_OF_COUNTS[name].some((source) => this.has(source)) ? 0 : null;
  }

  /** A board was watched without its kernel log, so a crash or a fault would have passed unseen. */
  get isRunWithoutLog(): boolean {
    return this.sources.get('kernel-log')?.present === false;
  }

  /** The sources that a board has, and that were switched on, and that reported nothing. */
  silentSources(): Silence[] {
    return [...this.sources.values()].flatMap(({ source, present }) => {
      const { silence } = SOURCES[source];
      return present && silence && !this.wasHeard(source)
        ? [{ source, detail: silence.means }]
        : [];
    });
  }

  /** Nothing was read that could have shown a problem. */
  get isEmpty(): boolean {
    const hasEvents = [...this.counts.keys()].some((type) => !SIDE_NOTES.includes(type));
    return !hasEvents && !this.jobs && !this.hasLog;
  }

  /** "120 lines of log", "4,000 GPU jobs" */
  read(): string[] {
    const lines = this.markedLines + this.otherLines;
    const counted = Object.entries(COUNTED).flatMap(([type, name]) => {
      const count = this.countOf(type as EventType);
      return count ? [formatCount(count, name)] : [];
    });
    const log = this.hasLog ? [`${formatCount(lines, 'line')} of log`] : [];
    return [...log, ...this.trace.read(), ...counted];
  }

  /** What the input held or lacked, of which the findings can say nothing. */
  notRead(): string[] {
    const gaps = this.countOf('gap');
    const lost = this.lostEvents ? `, with at least ${formatCount(this.lostEvents, 'event')}` : '';
    const text = `${formatCount(this.otherLines, 'line')} of other text, searched only for errors`;
    const missing = [...this.sources.values()].filter(({ present }) => !present);
    const absent = missing.map(({ source }) => source).join(', ');
    return [
      ...(this.cut ? ['what lies outside this cut, apart from what it left held'] : []),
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

  private addLine({ text, untimed, level, line }: EventOf<'log.line'>): void {
    this.lastLine = line;
    if (level !== undefined) this.hasLevels = true;
    if (!untimed || level !== undefined) this.markedLines++;
    else if (text) this.otherLines++;
  }

  private has(source: DataSource): boolean {
    const isSimulated = !this.isFromText && !this.sources.size && !this.isEmpty;
    return this.sources.get(source)?.present ?? (isSimulated || this.wasHeard(source));
  }

  private wasHeard(source: DataSource): boolean {
    if (source === 'kernel-log') return this.hasLog;
    return SOURCES[source].silence?.without.some((type) => this.countOf(type) > 0) ?? false;
  }
}
