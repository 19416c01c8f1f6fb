import type { EventOf } from '../formats/events';
import { spanning, type PageRange } from '../base/page-runs';
import { TimeSeries } from '../base/series/time-series';
import { updatedFailure } from '../reading/reconcile/merge-reports';
import type { AreaEvent, CmaArea } from './cma-areas';
import { CmaTraffic, lateLatencyUs } from './cma-traffic';
import { PageHistory } from './page-history';

/** A failed request, with the state of the area at that moment where it is known. */
export type CmaFailure = EventOf<'cma.alloc'> & { largestFreePages?: number };

/** The history of one CMA area, over all boots. Series are in pages, but for `latency` in µs. */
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
  readonly history = new PageHistory();
  readonly traffic = new CmaTraffic();
  hasSnapshot = false;
  /** What the first snapshot shows handed out, unless a request came before it. */
  pagesAtStart: number | null = null;
  /** The bounds of what was seen handed out in any boot. */
  seen: PageRange | null = null;

  constructor(
    public name: string,
    public basePfn: number | null,
    public pages: number | null,
  ) {}

  get bounds(): PageRange {
    return { page: this.basePfn ?? 0, pages: this.pages ?? 0 };
  }

  /** Requests, and readings after the first: what makes its charts more than flat lines. */
  get changes(): number {
    const { used, movable, notIdle } = this.series;
    return this.traffic.count + Math.max(1, used.length, movable.length, notIdle.length) - 1;
  }

  /** The board has booted again, so what was held is held no longer. */
  restart(timeUs: number): void {
    if (!this.series.used.values.last) return;
    this.history.checkpoint(timeUs, []);
    this.series.used.push(timeUs, 0);
  }

  /** @param area The event's area, which has already taken it. */
  add(event: AreaEvent, area: CmaArea): void {
    const { timeUs } = event;
    this.traffic.add(event, area);
    switch (event.type) {
      case 'cma.snapshot':
        this.history.checkpoint(timeUs, area.runs.list());
        if (!this.traffic.count) this.pagesAtStart ??= area.runs.usedPages;
        this.hasSnapshot = true;
        return this.sampleRuns(timeUs, area);
      case 'cma.held':
        this.history.checkpoint(timeUs, area.runs.list());
        this.seen = area.seen;
        return this.sampleRuns(timeUs, area);
      case 'cma.alloc':
        return this.addRequest(event, area);
      case 'cma.release':
        this.history.record(timeUs, { page: event.pfn, pages: -event.pages }, area.runs);
        return this.sampleRuns(timeUs, area);
      case 'cma.usage':
        return this.addReading(event, area);
    }
  }

  updateFailure(failure: CmaFailure, update: EventOf<'cma.alloc-update'>): void {
    const latencyUs = lateLatencyUs(update);
    if (latencyUs !== null) this.series.latency.push(update.timeUs, latencyUs);
    // What a snapshot showed at the moment of the failure is exact, and stays.
    const { freePages, largestFreePages } = failure;
    const room =
      largestFreePages === undefined ? loggedRoom(update) : { freePages, largestFreePages };
    Object.assign(failure, updatedFailure(failure, update), room);
  }

  private addRequest(request: EventOf<'cma.alloc'>, area: CmaArea): void {
    const { timeUs, pfn, pages, latencyUs, owner = request.task } = request;
    if (latencyUs !== null) this.series.latency.push(timeUs, latencyUs);
    if (request.error !== null) return this.addFailure(request, area);
    if (pfn === null) return;
    const run = { page: pfn, pages, owner };
    this.history.record(timeUs, run, area.runs);
    this.seen = spanning(this.seen, run);
    this.sampleRuns(timeUs, area);
  }

  private addReading(reading: EventOf<'cma.usage'>, area: CmaArea): void {
    const { timeUs, totalPages, usedPages, lentPages, idlePages, largestFreePages } = reading;
    this.pages ??= totalPages;
    if (lentPages !== null) this.series.movable.push(timeUs, lentPages);
    else if (totalPages !== null && idlePages !== null) {
      this.series.notIdle.push(timeUs, totalPages - idlePages);
    }
    // A polled reading lags behind the runs, which are exact.
    if (area.hasSnapshot) return;
    if (usedPages !== null) this.series.used.push(timeUs, usedPages);
    if (largestFreePages !== null) this.series.largestFree.push(timeUs, largestFreePages);
  }

  private addFailure(request: EventOf<'cma.alloc'>, { runs, hasSnapshot }: CmaArea): void {
    const failure: CmaFailure = { ...request, ...loggedRoom(request) };
    if (hasSnapshot && this.pages !== null) {
      failure.freePages = this.pages - runs.usedPages;
      failure.largestFreePages = runs.largestGapIn(this.bounds);
    }
    this.failures.push(failure);
    this.series.failure.push(request.timeUs, request.pages);
  }

  private sampleRuns(timeUs: number, { runs, hasSnapshot }: CmaArea): void {
    this.series.used.push(timeUs, runs.usedPages);
    if (hasSnapshot) this.series.largestFree.push(timeUs, runs.largestGapIn(this.bounds));
  }
}

function loggedRoom({ freeRuns }: Pick<CmaFailure, 'freeRuns'>): { largestFreePages?: number } {
  if (!freeRuns?.length) return {};
  return { largestFreePages: freeRuns.reduce((most, run) => Math.max(most, run.pages), 0) };
}
