import type { BenchEvent, EventOf } from '#core/formats/events/index';
import { AGENT_TASK } from '../../agent/install';
import type { WatchedArea } from './watched-area';

type Request = EventOf<'cma.alloc'>;

/** What is known of the step whose kernel calls have just been made. */
export interface StepDemand {
  owner: string;
  error: string | null;
  endUs: number;
  /** The size that it is sure to have asked of the default area. */
  pages?: number;
}

/** The bitmap and the log name no task, and the trace does only once it has been switched out. */
function isOwn({ task, pages }: Request, step: StepDemand): boolean {
  if (task === undefined || task.startsWith('<...>')) return pages === step.pages;
  return task.startsWith(`${AGENT_TASK}-`);
}

function isRequest(event: BenchEvent): event is Request {
  return event.type === 'cma.alloc';
}

/** Makes one cma.alloc of all that the trace, the bitmap, the log and a step say of a request. */
export class CmaRequests {
  /** The trace reports a request larger than its area only when the task next asks. */
  private readonly reportedOversizePages: number[] = [];

  constructor(
    private readonly areas: WatchedArea[],
    private readonly isTraced: boolean,
  ) {}

  merge(observed: BenchEvent[], logged: BenchEvent[], step?: StepDemand): BenchEvent[] {
    const news = observed.filter((event) => !this.wasReported(event));
    const events = [...news, ...(this.isTraced ? foldIntoTraced(logged, news) : logged)];
    if (step) events.push(...this.explain(events.filter(isRequest), step));
    for (const event of events) this.complete(event);
    return events;
  }

  private wasReported(event: BenchEvent): boolean {
    const at = isRequest(event) ? this.reportedOversizePages.indexOf(event.pages) : -1;
    return at >= 0 && this.reportedOversizePages.splice(at, 1).length > 0;
  }

  private explain(requests: Request[], step: StepDemand): Request[] {
    const own = requests.filter((request) => isOwn(request, step));
    const unseen = own.length ? [] : this.unseenFailure(requests, step);
    for (const request of [...own, ...unseen]) {
      request.owner = step.owner;
      if (request.error === null) continue;
      if (step.error === null) request.fellBack = true;
      // Drivers report any refusal as ENOMEM, but CMA gives up with EBUSY after a busy range.
      if (request.error === 'unknown') request.error = request.busyRetries ? 'EBUSY' : 'ENOMEM';
    }
    return unseen;
  }

  /** The bitmap shows no failure, the log is rate-limited, and the trace omits oversize ones. */
  private unseenFailure(requests: Request[], { pages, error, endUs }: StepDemand): Request[] {
    const [watched] = this.areas;
    if (!watched || !pages) return [];
    const isOversize = pages > watched.area.pages;
    const tookNothing = watched.runs !== null && !requests.some(({ pfn }) => pfn !== null);
    const wasRefused = error === 'ENOMEM' || (error === null && tookNothing);
    if (!wasRefused || (this.isTraced && !isOversize)) return [];
    if (this.isTraced) this.reportedOversizePages.push(pages);
    const unknown = { alignOrder: null, pfn: null, latencyUs: null };
    const area = watched.area.name;
    return [{ type: 'cma.alloc', timeUs: endUs, area, pages, error: 'ENOMEM', ...unknown }];
  }

  /** Older kernels give an address but no name. */
  private complete(event: BenchEvent): void {
    if (!isRequest(event) && event.type !== 'cma.release' && event.type !== 'cma.busy') return;
    const { pfn } = event;
    const holder = this.areas.find((watched) => pfn !== null && watched.contains(pfn));
    event.area = holder?.area.name ?? event.area;
  }
}

/** The trace has every request, but only the log has the errno. Returns the rest of the log. */
function foldIntoTraced(logged: BenchEvent[], traced: BenchEvent[]): BenchEvent[] {
  const failures = traced.filter(isRequest).filter(({ error }) => error !== null);
  const tracesRetries = traced.some(({ type }) => type === 'cma.busy');
  for (const { pages, error, freePages, totalPages, freeRuns } of logged.filter(isRequest)) {
    const at = failures.findIndex((failure) => failure.pages === pages);
    const [failure] = at < 0 ? [] : failures.splice(at, 1);
    if (failure?.error === 'unknown') failure.error = error;
    if (failure && freePages !== undefined)
      Object.assign(failure, { freePages, totalPages, freeRuns });
  }
  return logged.filter(
    ({ type }) => type !== 'cma.alloc' && !(type === 'cma.busy' && tracesRetries),
  );
}
