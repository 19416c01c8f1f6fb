import type { BenchEvent, EventOf, EventSink } from '../../formats/events';
import type { Reporter } from '../../formats/events/base';

/** The events that more than one source can report. */
export type Report = EventOf<'cma.alloc' | 'cma.busy' | 'mmu.fault'>;

function isReport(event: BenchEvent): event is Report {
  const { type } = event;
  return type === 'cma.alloc' || type === 'cma.busy' || type === 'mmu.fault';
}

/** The event with its source named, unless it names one already. */
export function markReporter(event: BenchEvent, reporter: Reporter): BenchEvent {
  return isReport(event) && !event.reportedBy ? { ...event, reportedBy: [reporter] } : event;
}

/** For a parser's sink. Its events are new, so they are marked without being copied. */
export function reportedBy(reporter: Reporter, onEvent: EventSink): EventSink {
  return (event) => {
    if (isReport(event)) event.reportedBy = [reporter];
    onEvent(event);
  };
}

/**
 * The source of an event that names none, as in the captures of release 0.1.0. Each source has a
 * field that the others lack.
 */
export function inferReporter(report: Report, isSimulated: boolean): Reporter {
  // A simulated console prints text like any other, and its events have lines.
  if (isSimulated && report.line === undefined) return 'simulator';
  switch (report.type) {
    case 'cma.alloc':
      if (report.alignOrder !== null) return 'trace';
      return report.error === null ? 'bitmap' : 'log';
    case 'cma.busy':
      return report.area === null || report.line !== undefined ? 'log' : 'trace';
    case 'mmu.fault':
      return report.mmu === 'sysmmu' && report.kind === undefined ? 'trace' : 'log';
  }
}
