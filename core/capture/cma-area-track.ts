import type { EventOf } from '../formats/events';
import { TimeSeries } from '../base/series/time-series';
import { PageHistory } from './page-history';

/** A failed request, with the state of the area at that moment where it is known. */
export type CmaFailure = EventOf<'cma.alloc'> & { largestFreePages?: number };

/** All that a capture tells of one CMA area. Series are in pages, but for `latency` in µs. */
export class CmaAreaTrack {
  readonly series = {
    used: new TimeSeries(),
    lent: new TimeSeries(),
    /** Held or lent: all that meminfo and vmstat can tell. */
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
  /** The lowest and the end of the highest page that was seen handed out. */
  readonly seen = { firstPfn: Infinity, endPfn: -Infinity };

  constructor(
    readonly name: string,
    readonly basePfn: number | null,
    public pages: number | null,
  ) {
    const firstPfn = basePfn ?? 0;
    this.history = new PageHistory(firstPfn, firstPfn + (pages ?? 0));
  }

  /** Requests, and readings after the first: what makes its charts more than flat lines. */
  get changes(): number {
    const { used, lent, notIdle } = this.series;
    return this.requests + Math.max(1, used.length, lent.length, notIdle.length) - 1;
  }

  contains(pfn: number): boolean {
    return this.basePfn !== null && pfn >= this.basePfn && pfn < this.basePfn + (this.pages ?? 0);
  }

  addSnapshot({ timeUs, runs }: EventOf<'cma.snapshot'>): void {
    const basePfn = this.basePfn ?? 0;
    const held = runs.map(({ page, pages, owner }) => ({ pfn: basePfn + page, pages, owner }));
    this.history.replace(timeUs, held);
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
    if (lentPages !== null) this.series.lent.push(timeUs, lentPages);
    else if (totalPages !== null && idlePages !== null) {
      this.series.notIdle.push(timeUs, totalPages - idlePages);
    }
    // A polled reading lags behind the runs, which are exact.
    if (this.hasSnapshot) return;
    if (usedPages !== null) this.series.used.push(timeUs, usedPages);
    if (largestFreePages !== null) this.series.largestFree.push(timeUs, largestFreePages);
  }

  private addFailure(request: EventOf<'cma.alloc'>): void {
    const failure: CmaFailure = { ...request };
    if (this.hasSnapshot && this.pages !== null) {
      failure.freePages = this.pages - this.history.now.usedPages;
      failure.largestFreePages = this.history.now.largestFreePages;
    } else if (request.freeRuns?.length) {
      failure.largestFreePages = request.freeRuns.reduce(
        (most, run) => Math.max(most, run.pages),
        0,
      );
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
