import { detach } from '../../base/text/detach';
import { errnoName } from '../../base/errno';
import type { EventOf, EventSink } from '../../formats/events';
import { US_PER_SECOND } from '../../base/units';
import { remember } from '../../base/bounded-map';
import { elapsedUs } from '../time';
import type { TraceLine, TraceReader } from './trace-line';

type Allocation = EventOf<'cma.alloc'>;

const PFN = /\bpfn=(?:0x)?([\da-f]{1,16})\b/;
const STUCK_PFN = /\bfin_pfn=0x([\da-f]{1,13}) ret=fail/;
const NULL_PAGE = /\bpage= *(?:(?:0x)?0+\b|\((?:null|nil)\))/;
/** A request that has had no answer for this long, when the trace ends, never will. */
const LONGEST_REQUEST_US = 5 * US_PER_SECOND;
const MAX_UNANSWERED = 1024;
const MAX_STUCK_PAGES = 128;
const UNKNOWN_PID = -1;

function pidOf(line: TraceLine): number {
  return line.task()?.pid ?? UNKNOWN_PID;
}

function areaOf(line: TraceLine): string | null {
  const name = line.match(/\bname=(\S+)/)?.[1];
  return name === undefined ? null : detach(name);
}

/** Null for the all-ones that stands for "none". */
function pfnOf(line: TraceLine): number | null {
  const digits = line.match(PFN)?.[1] ?? '';
  const pfn = parseInt(digits, 16);
  return Number.isSafeInteger(pfn) && digits !== 'ffffffff' ? pfn : null;
}

/** A request as it stands until its finish says otherwise: failed, for no known reason. */
function requestOf(line: TraceLine): Allocation | null {
  const pages = line.number(' request_count=') ?? line.number(' count=');
  const alignOrder = line.number(' align=');
  if (pages === undefined || alignOrder === undefined) return null;
  const { name: task, tgid: pid } = line.task() ?? {};
  return {
    type: 'cma.alloc',
    timeUs: line.timeUs,
    line: line.line,
    area: areaOf(line),
    pages,
    alignOrder,
    pfn: null,
    error: 'unknown',
    latencyUs: null,
    ...(task && { task }),
    ...(pid !== undefined && { pid }),
  };
}

/** Pairs each CMA request with its finish, by the process that made it. */
export class CmaReader implements TraceReader {
  private readonly open = new Map<number, Allocation>();
  /** Requests with no finish. They failed, provided that finishes are being traced at all. */
  private unanswered: Allocation[] = [];
  private sawFinish = false;
  /** By area. A request that is no larger than one which was served is not larger than its area. */
  private readonly largestServedPages = new Map<string | null, number>();

  constructor(private readonly onEvent: EventSink) {}

  forget(): void {
    this.open.clear();
    this.unanswered = [];
  }

  end(timeUs: number): void {
    if (!this.sawFinish && this.open.size > 0) {
      const detail = 'The trace has CMA requests but not their results. Enable cma_alloc_finish.';
      this.onEvent({ type: 'source', timeUs, source: 'cma-trace', present: false, detail });
    }
    this.reportUnanswered();
    for (const [pid, request] of this.open) {
      const isOverdue = timeUs - request.timeUs > LONGEST_REQUEST_US;
      if (isOverdue && this.sawFinish && pid !== UNKNOWN_PID) this.onEvent(request);
    }
    this.forget();
  }

  start(line: TraceLine): boolean {
    const request = requestOf(line);
    if (!request) return false;
    this.giveUp(line);
    remember(this.open, pidOf(line), request);

    const freePages = line.number(' available_count=');
    const totalPages = line.number(' total_count=');
    if (freePages === undefined || totalPages === undefined) return true;
    this.onEvent({
      type: 'cma.usage',
      timeUs: line.timeUs,
      line: line.line,
      area: request.area,
      totalPages,
      usedPages: Math.max(0, totalPages - freePages),
      lentPages: null,
      idlePages: null,
      largestFreePages: null,
    });
    return true;
  }

  finish(line: TraceLine): boolean {
    const result = requestOf(line);
    if (!result) return false;
    this.sawFinish = true;

    const request = this.open.get(pidOf(line));
    this.open.delete(pidOf(line));
    if (request?.pages === result.pages) {
      if (line.isTimed) result.latencyUs = elapsedUs(request.timeUs, result.timeUs);
      if (request.busyRetries) result.busyRetries = request.busyRetries;
      if (request.migratedPages !== undefined) result.migratedPages = request.migratedPages;
      if (request.stuckPfns) result.stuckPfns = request.stuckPfns;
      if (request.migrationUs) {
        result.migrationDelayUs = request.migrationDelayUs;
        result.migrationUs = request.migrationUs;
      }
    }
    // A failure still has a pfn: that of the last range tried.
    const errno = line.number(' errorno=-') ?? line.number(' errorno=');
    if (errno) result.error = errnoName(errno);
    else if (!line.match(NULL_PAGE)) result.pfn = pfnOf(line);
    if (result.pfn !== null) {
      result.error = null;
      if (this.mayBeOversize(result)) remember(this.largestServedPages, result.area, result.pages);
    } else if (request) {
      const triedPfn = pfnOf(line);
      if (triedPfn) result.triedPfn = triedPfn;
    }
    if (!line.mayLackEvents) this.reportUnanswered();
    this.onEvent(result);
    return true;
  }

  retry(line: TraceLine): boolean {
    const pages = line.number(' count=');
    if (pages === undefined) return false;
    const request = this.open.get(pidOf(line));
    if (request) {
      request.busyRetries = (request.busyRetries ?? 0) + 1;
      request.migrationDelayUs = request.migrationUs = undefined;
    }
    const requester = line.task()?.name;
    const place = { timeUs: line.timeUs, line: line.line, area: areaOf(line) };
    this.onEvent({ type: 'cma.busy', ...place, pfn: pfnOf(line), pages, requester });
    return true;
  }

  release(line: TraceLine): boolean {
    const pages = line.number(' count=');
    const pfn = pfnOf(line);
    if (pages === undefined || pfn === null) return false;
    this.giveUp(line);
    const place = { timeUs: line.timeUs, line: line.line, area: areaOf(line) };
    this.onEvent({ type: 'cma.release', ...place, pfn, pages });
    return true;
  }

  /** Pages move in batches, and this is the start or the end of one. */
  migrate(line: TraceLine): void {
    const request = this.open.get(pidOf(line));
    if (!request || !line.match(/reason=(?:contig_range|cma)\b/)) return;
    request.migratedPages = (request.migratedPages ?? 0) + (line.number('nr_succeeded=') ?? 0);
    if (!line.isTimed) return;
    const delayUs = (request.migrationDelayUs ??= elapsedUs(request.timeUs, line.timeUs));
    request.migrationUs = elapsedUs(request.timeUs + delayUs, line.timeUs);
  }

  /** After migrating, the kernel walks the range, and stops at the first page that is not free. */
  testRange(line: TraceLine): void {
    const digits = line.match(STUCK_PFN)?.[1];
    const request = digits && this.open.get(pidOf(line));
    if (!request) return;
    const pfn = parseInt(digits, 16);
    const stuck = (request.stuckPfns ??= []);
    if (stuck.length < MAX_STUCK_PAGES && !stuck.includes(pfn)) stuck.push(pfn);
  }

  private mayBeOversize({ area, pages }: Allocation): boolean {
    return pages > (this.largestServedPages.get(area) ?? 0);
  }

  /** The process has moved on. A request larger than its whole area ends like this. */
  private giveUp(line: TraceLine): void {
    const pid = pidOf(line);
    const request = this.open.get(pid);
    if (!request || pid === UNKNOWN_PID) return;
    this.open.delete(pid);
    if (this.unanswered.length < MAX_UNANSWERED) this.unanswered.push(request);
    if (!line.mayLackEvents) this.reportUnanswered();
  }

  private reportUnanswered(): void {
    if (!this.sawFinish) return;
    for (const request of this.unanswered.splice(0)) {
      if (this.mayBeOversize(request)) this.onEvent(request);
    }
  }
}
