import type { BenchEvent, EventOf } from '#core/formats/events/index';
import { US_PER_SECOND } from '#core/base/units';
import { Reconciler } from '#core/reading/reconcile/reconciler';
import { markReporter } from '#core/reading/reconcile/reporters';
import { AGENT_TASK } from '../../agent/install';
import type { WatchedArea } from './watched-area';

type Request = EventOf<'cma.alloc'>;

/** The log's clock is known only from when its lines are read, which on a busy board is late. */
const CLOCK_TOLERANCE_US = 30 * US_PER_SECOND;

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

/**
 * Tells which CMA requests were a step's doing. For that, and so that a capture stores each request
 * once, it first merges what the board's sources report. The pipeline passes the result unchanged.
 */
export class CmaRequests {
  private readonly reconciler = new Reconciler(undefined, CLOCK_TOLERANCE_US);

  constructor(
    private readonly areas: WatchedArea[],
    private readonly isTraced: boolean,
  ) {
    this.reconciler.addBatch(areas.map((area, index) => area.announcement(0, index === 0)));
  }

  /** @param observed The events of the trace, and those of sources that name themselves. */
  merge(observed: BenchEvent[], logged: BenchEvent[], step?: StepDemand): BenchEvent[] {
    const events = this.reconciler.addBatch([
      ...observed.map((event) => markReporter(event, 'trace')),
      ...logged.map((event) => markReporter(event, 'log')),
    ]);
    return step ? [...events, ...this.explain(events.filter(isRequest), step)] : events;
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
    const unknown = { alignOrder: null, pfn: null, latencyUs: null };
    const area = watched.area.name;
    const failure: Request = {
      type: 'cma.alloc',
      timeUs: endUs,
      area,
      pages,
      error: 'ENOMEM',
      ...unknown,
    };
    return this.reconciler.addBatch([markReporter(failure, 'step')]).filter(isRequest);
  }
}
