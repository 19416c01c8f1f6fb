import type { Statistics } from '../../base/series/distribution';
import { RunningStatistics } from '../../base/series/running-statistics';
import { PageRuns } from '../../capture/page-runs';
import type { BenchEvent, EventOf } from '../../formats/events';

export interface CmaRequestFigures {
  /** The number of requests, failed ones included. */
  count: number;
  failed: number;
  releases: number;
  /** The most that drivers held in any one area. */
  peakPages: number;
  /** False where the peak leaves out what was held before the capture began. */
  isPeakWhole: boolean;
  latencyUs: Statistics | null;
}

interface Area {
  basePfn: number;
  held: PageRuns;
  hasSnapshot: boolean;
}

/** Counts CMA requests in a stream of reconciled events. It keeps only the runs now held. */
export class CmaTraffic {
  private readonly areas = new Map<number | undefined, Area>();
  private readonly latency = new RunningStatistics();
  private readonly counts = { count: 0, failed: 0, releases: 0 };
  private peak = { peakPages: 0, isPeakWhole: false };
  /** A log tells only of the requests that failed. */
  private seesSuccesses = false;

  add(event: BenchEvent): void {
    switch (event.type) {
      case 'cma.area':
        this.areaOf(event).basePfn = event.basePfn ?? 0;
        return;
      case 'cma.snapshot':
        return this.addSnapshot(event);
      case 'cma.alloc':
        return this.addRequest(event);
      case 'cma.release':
        this.counts.releases++;
        this.seesSuccesses = true;
        return this.areaOf(event).held.release(event.pfn, event.pages);
      case 'cma.usage':
        if (event.usedPages !== null && !this.areaOf(event).hasSnapshot) {
          this.notePeak(event.usedPages, true);
        }
    }
  }

  figures(): CmaRequestFigures | null {
    if (!this.seesSuccesses) return null;
    return { ...this.counts, ...this.peak, latencyUs: this.latency.statistics() };
  }

  private addSnapshot(snapshot: EventOf<'cma.snapshot'>): void {
    const area = this.areaOf(snapshot);
    const runs = snapshot.runs.map(({ page, pages }) => ({ pfn: area.basePfn + page, pages }));
    area.held = new PageRuns(0, 0, runs);
    area.hasSnapshot = this.seesSuccesses = true;
    this.notePeak(area.held.usedPages, true);
  }

  private addRequest(request: EventOf<'cma.alloc'>): void {
    const { error, pfn, pages, latencyUs } = request;
    this.counts.count++;
    if (latencyUs !== null) this.latency.add(latencyUs);
    if (error !== null) this.counts.failed++;
    this.seesSuccesses ||= error === null || latencyUs !== null;
    if (error !== null || pfn === null) return;
    const area = this.areaOf(request);
    area.held.hold({ pfn, pages });
    this.notePeak(area.held.usedPages, area.hasSnapshot);
  }

  private notePeak(pages: number, isWhole: boolean): void {
    if (pages >= this.peak.peakPages) this.peak = { peakPages: pages, isPeakWhole: isWhole };
  }

  private areaOf({ areaId }: { areaId?: number }): Area {
    let area = this.areas.get(areaId);
    if (!area) {
      area = { basePfn: 0, held: new PageRuns(0, 0), hasSnapshot: false };
      this.areas.set(areaId, area);
    }
    return area;
  }
}
