import { formatCount } from '../base/units';
import type { BenchEvent, EventOf } from '../formats/events';

const LISTED_KINDS = 10;
const NAMED_KINDS = 3;

/** What was read of an input, and what was not. No verdict reaches further than this. */
export interface CoverageFigures {
  /** Lines of text that are not blank, and those among them that have no timestamp. */
  logLines: number;
  untimedLogLines: number;
  /** All events of a saved trace. The next counts are parts of it. */
  traceEvents: number;
  unreadTraceEvents: number;
  /** The commonest kinds among the unread events. */
  unreadKinds: { name: string; count: number }[];
  /** Of a kind that is read, but without its fields. */
  damagedTraceEvents: number;
  untimedTraceEvents: number;
  /** The places where something is missing. */
  gaps: number;
  /** The least that the gaps hide, as not every gap has a count. */
  lostEvents: number;
}

export class Coverage {
  private readonly counts = {
    logLines: 0,
    untimedLogLines: 0,
    traceEvents: 0,
    unreadTraceEvents: 0,
    damagedTraceEvents: 0,
    untimedTraceEvents: 0,
    gaps: 0,
    lostEvents: 0,
  };
  private unreadKinds: CoverageFigures['unreadKinds'] = [];

  add(event: BenchEvent): void {
    const { counts } = this;
    if (event.type === 'log.line' && event.text) {
      counts.logLines++;
      if (event.untimed) counts.untimedLogLines++;
    } else if (event.type === 'gap') {
      counts.gaps++;
      counts.lostEvents += event.lostEvents ?? 0;
    } else if (event.type === 'trace.read') this.addTrace(event);
  }

  figures(): CoverageFigures {
    return { ...this.counts, unreadKinds: this.unreadKinds };
  }

  private addTrace({ events, unreadKinds, damaged, untimed }: EventOf<'trace.read'>): void {
    const { counts } = this;
    counts.traceEvents += events;
    counts.damagedTraceEvents += damaged;
    counts.untimedTraceEvents += untimed;
    for (const { count } of unreadKinds) counts.unreadTraceEvents += count;
    this.unreadKinds = [...this.unreadKinds, ...unreadKinds].slice(0, LISTED_KINDS);
  }
}

/**
 * "812 lines of log; 4,000 trace events, none of a kind that we read (sched_switch)".
 * It is empty for a run that has no log, trace file or gap.
 */
export function describeCoverage(figures: CoverageFigures): string {
  return [describeLog(figures), describeTrace(figures), describeLosses(figures)]
    .filter(Boolean)
    .join('; ');
}

function describeLog({ logLines, untimedLogLines }: CoverageFigures): string {
  if (!logLines) return '';
  const lines = formatCount(logLines, 'line');
  return untimedLogLines === logLines ? `${lines} of text with no timestamps` : `${lines} of log`;
}

function describeTrace(figures: CoverageFigures): string {
  const { traceEvents, unreadTraceEvents, unreadKinds } = figures;
  if (!traceEvents) return '';
  const names = unreadKinds.slice(0, NAMED_KINDS).map(({ name }) => name);
  const kinds = names.join(', ') + (unreadKinds.length > NAMED_KINDS ? ' and others' : '');
  const share = (count: number, what: string) =>
    count > 0 && `${count === traceEvents ? 'all' : count.toLocaleString('en-US')} ${what}`;
  return [
    formatCount(traceEvents, 'trace event'),
    unreadTraceEvents === traceEvents
      ? `none of a kind that we read (${kinds})`
      : share(unreadTraceEvents, `of kinds that we do not read (${kinds})`),
    share(figures.damagedTraceEvents, 'unreadable'),
    share(figures.untimedTraceEvents, 'with no time'),
  ]
    .filter(Boolean)
    .join(', ');
}

function describeLosses({ gaps, lostEvents }: CoverageFigures): string {
  if (!gaps) return '';
  const lost = lostEvents ? `, with at least ${formatCount(lostEvents, 'event')} lost` : '';
  return formatCount(gaps, 'gap') + lost;
}
