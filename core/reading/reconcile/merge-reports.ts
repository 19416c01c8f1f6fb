import type { EventOf } from '../../formats/events';

type Failure = EventOf<'cma.alloc'>;
type Fault = EventOf<'mmu.fault'>;

/** The failure that an update describes, at the moment and line of its first report. */
export function updatedFailure(first: Failure, update: EventOf<'cma.alloc-update'>): Failure {
  const { index, ...fields } = update;
  return { ...fields, type: first.type, timeUs: first.timeUs, line: first.line };
}

/** The fault that an update describes, at the moment and line of its first report. */
export function updatedFault(first: Fault, update: EventOf<'mmu.fault-update'>): Fault {
  const { index, ...fields } = update;
  return { ...fields, type: first.type, timeUs: first.timeUs, line: first.line };
}

/** The first report, with what it does not say taken from the second. */
function fillIn<Report extends Failure | Fault>(first: Report, second: Report): Report {
  const known = Object.entries(first).filter(([, value]) => value !== null && value !== undefined);
  const reportedBy = [...new Set([...(first.reportedBy ?? []), ...(second.reportedBy ?? [])])];
  return { ...second, ...Object.fromEntries(known), reportedBy };
}

function loggedFirst<Report extends Failure | Fault>(first: Report, second: Report) {
  return first.reportedBy?.includes('log')
    ? ([first, second] as const)
    : ([second, first] as const);
}

/** The trace has the alignment, the latency and the task. The log has the errno and the free runs. */
export function mergeFailures(first: Failure, second: Failure): Failure {
  const [logged, other] = loggedFirst(first, second);
  return {
    ...fillIn(first, second),
    error: logged.error === 'unknown' ? other.error : logged.error,
  };
}

/** The tracepoint says "read" unless it is told of a write, so the log's direction comes first. */
export function mergeFaults(first: Fault, second: Fault): Fault {
  const [logged, traced] = loggedFirst(first, second);
  const { access, accessUnreliable } = traced.access === 'write' ? traced : logged;
  const merged = { ...fillIn(first, second), access, device: logged.device ?? traced.device };
  if (!accessUnreliable) delete merged.accessUnreliable;
  return merged;
}
