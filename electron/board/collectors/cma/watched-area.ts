import { PageRuns } from '#core/base/page-runs';
import type { BenchEvent } from '#core/formats/events/index';
import type { PageRun } from '#core/formats/events/memory';
import type { NamedArea } from '../../survey/name-areas';
import { parseBitmap } from './bitmap';

/** One CMA area, as its bitmap shows it. */
export class WatchedArea {
  /** Null until the bitmap has been read, and where there is none. */
  runs: PageRun[] | null = null;
  /** The same pages, divided as they were seen taken, so that neighbours are released apart. */
  private readonly allocations = new PageRuns();

  constructor(readonly area: NamedArea) {}

  contains(pfn: number): boolean {
    const { basePfn, pages } = this.area;
    return basePfn !== null && pfn >= basePfn && pfn < basePfn + pages;
  }

  announcement(timeUs: number, isDefault: boolean): BenchEvent {
    const { name, basePfn, pages } = this.area;
    return { type: 'cma.area', timeUs, area: name, basePfn, pages, isDefault };
  }

  /** Takes a new reading, and returns what it shows to have happened since the last. */
  read(text: string, timeUs: number): BenchEvent[] {
    const { name, pages, basePfn, bitmap } = this.area;
    const runs = parseBitmap(text, pages, bitmap?.pagesPerBit ?? 1);
    if (!runs) return [];
    const isFirst = this.runs === null;
    const now = new PageRuns(runs);
    const taken = runs.flatMap((run) => this.allocations.gapsIn(run));
    const released = now.gapsIn({ page: 0, pages }).flatMap((gap) => this.allocations.release(gap));
    for (const run of taken) this.allocations.hold(run);
    this.runs = runs;
    if (isFirst) return [];

    const place = ({ page, pages }: PageRun) => ({
      timeUs,
      area: name,
      pfn: (basePfn ?? 0) + page,
      pages,
    });
    const unknown = { alignOrder: null, error: null, latencyUs: null };
    return [
      ...released.map((run): BenchEvent => ({ type: 'cma.release', ...place(run) })),
      ...taken.map((run): BenchEvent => ({
        type: 'cma.alloc',
        ...place(run),
        ...unknown,
        reportedBy: ['bitmap'],
      })),
    ];
  }

  snapshot(timeUs: number): BenchEvent[] {
    const { runs } = this;
    return runs ? [{ type: 'cma.snapshot', timeUs, area: this.area.name, runs }] : [];
  }

  get largestFreePages(): number {
    return this.allocations.largestGapIn({ page: 0, pages: this.area.pages });
  }
}
