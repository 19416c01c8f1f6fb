import type { EventOf } from '../formats/events';
import { TimeSeries } from '../base/series/time-series';
import { updatedFailure } from '../reading/reconcile/merge-reports';
import { PageHistory } from './page-history';

/** A failed request, with the state of the area at that moment where it is known. */
export type CmaFailure = EventOf<'cma.alloc'> & { largestFreePages?: number };

/** All that a capture tells of one CMA area. Series are in pages, but for `latency` in µs. */
export class CmaAreaTrack {
  readonly series = {
    used: new TimeSeries(),
    movable: new TimeSeries(),
    /** Held or movable: all that meminfo and vmstat can tell. */
    notIdle: new TimeSeries(),
    largestFree: new TimeSeries(),
    latency: new TimeSeries(),
    failure: new TimeSeries(),
  };
  readonly failures: CmaFailure[] = [];
  readonly history: PageHistory;
  requests = 0;
  busyRetries = 0;
  /** Without a snapshot, what was handed out before the capture began is unknown. */
  hasSnapshot = false;
  /** What the first snapshot shows handed out, unless a request came before it. */
  pagesAtStart: number | null = null;
  /** The lowest and the end of the highest page that was seen handed out. */
  readonly seen = { firstPfn: Infinity, endPfn: -Infinity };

  constructor(
    public name: string,
    public basePfn: number | null,
    public pages: number | null,
  ) {
    const firstPfn = basePfn ?? 0;
    this.history = new PageHistory(firstPfn, firstPfn + (pages ?? 0));
  }

  /** Requests, and readings after the first: what makes its charts more than flat lines. */
  get changes(): number {
    const { used, movable, notIdle } = this.series;
    return this.requests + Math.max(1, used.length, movable.length, notIdle.length) - 1;
  }

  /** The area's announcement has come after its first events. */
  place(basePfn: number | null, pages: number): void {
    [this.basePfn, this.pages] = [basePfn, pages];
    this.history.setBounds(basePfn ?? 0, (basePfn ?? 0) + pages);
  }

  /** The board has booted again, so what was held is held no longer. */
  restart(timeUs: number): void {
    if (!this.history.now.length) return;
    this.history.replace(timeUs, []);
    this.sampleRuns(timeUs);
  }

  addSnapshot({ timeUs, runs }: EventOf<'cma.snapshot'>): void {
    const basePfn = this.basePfn ?? 0;
    const held = runs.map(({ page, pages, owner }) => ({ pfn: basePfn + page, pages, owner }));
    this.history.replace(timeUs, held);
    if (!this.requests) this.pagesAtStart ??= this.history.now.usedPages;
    this.hasSnapshot = true;
    this.sampleRuns(timeUs);
  }

  addRequest(request: EventOf<'cma.alloc'>): void {
    const { timeUs, pfn, pages, latencyUs } = request;
    this.requests++;
    if (latencyUs !== null) this.series.latency.push(timeUs, latencyUs);
    if (request.error !== null) return this.addFailure(request);
    if (pfn === null) return;
    this.history.hold(timeUs, pfn, pages, request.owner ?? request.task);
    this.seen.firstPfn = Math.min(this.seen.firstPfn, pfn);
    this.seen.endPfn = Math.max(this.seen.endPfn, pfn + pages);
    this.sampleRuns(timeUs);
  }

  addRelease({ timeUs, pfn, pages }: EventOf<'cma.release'>): void {
    this.history.release(timeUs, pfn, pages);
    this.sampleRuns(timeUs);
  }

  addReading(reading: EventOf<'cma.usage'>): void {
    const { timeUs, totalPages, usedPages, lentPages, idlePages, largestFreePages } = reading;
    this.pages ??= totalPages;
    if (lentPages !== null) this.series.movable.push(timeUs, lentPages);
    else if (totalPages !== null && idlePages !== null) {
      this.series.notIdle.push(timeUs, totalPages - idlePages);
    }
    // A polled reading lags behind the runs, which are exact.
    if (this.hasSnapshot) return;
    if (usedPages !== null) this.series.used.push(timeUs, usedPages);
    if (largestFreePages !== null) this.series.largestFree.push(timeUs, largestFreePages);
  }

  updateFailure(failure: CmaFailure, update: EventOf<'cma.alloc-update'>): void {
    const { timeUs, latencyUs } = update;
    if (failure.latencyUs === null && latencyUs !== null)
      this.series.latency.push(timeUs, latencyUs);
    // What a snapshot showed at the moment of the failure is exact, and stays.
    const { freePages, largestFreePages } = failure;
    const room =
      largestFreePages === undefined ? loggedRoom(update) : { freePages, largestFreePages };
    Object.assign(failure, updatedFailure(failure, update), room);
  }

  private addFailure(request: EventOf<'cma.alloc'>): void {
    const failure: CmaFailure = { ...request, ...loggedRoom(request) };
    if (this.hasSnapshot && this.pages !== null) {
      failure.freePages = this.pages - this.history.now.usedPages;
      failure.largestFreePages = this.history.now.largestFreePages;
    }
    this.failures.push(failure);
    this.series.failure.push(request.timeUs, request.pages);
  }

  private sampleRuns(timeUs: number): void {
    const { usedPages, largestFreePages } = this.history.now;
    this.series.used.push(timeUs, usedPages);
    if (this.hasSnapshot) this.series.largestFree.push(timeUs, largestFreePages);
  }
}

function loggedRoom({ freeRuns }: Pick<CmaFailure, 'freeRuns'>): { largestFreePages?: number } {
  if (!freeRuns?.length) return {};
  return { largestFreePages: freeRuns.reduce((most, run) => Math.max(most, run.pages), 0) };
}
