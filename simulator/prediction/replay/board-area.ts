import { MAX_CMA_ALIGN_ORDER, totalPages } from '#core/base/units';
import { PageRuns } from '#core/base/page-runs';
import type { EventOf } from '#core/formats/events/index';
import type { PageRun } from '#core/formats/events/memory';
import { orderOf } from '../../memory/pages/segment';
import { PageBitmap } from '../../engine/structures/page-bitmap';
import { idOfHeldRun, type AreaStart, type CmaRelease, type CmaRequest } from './demand';

/**
 * A CMA area as the board's events show it. This is the side that knows outcomes: it uses them to
 * tell which request a release ends, and hands on only demand.
 */
export class BoardArea {
  /** `firstPage` is where the request's run began, before any of it was released. */
  private readonly holders = new PageRuns<PageRun & { id: number; firstPage: number }>();
  private readonly bitmap: PageBitmap;
  private nextId = 0;

  /** @param maxAlignOrder For requests whose source does not give their alignment. */
  constructor(
    readonly start: AreaStart,
    private readonly maxAlignOrder: number,
  ) {
    this.bitmap = new PageBitmap(start.pages, start.basePfn);
    for (const [index, run] of start.held.entries()) this.take(run, idOfHeldRun(index), 0);
  }

  demandOf(event: EventOf<'cma.alloc'>): CmaRequest {
    const { pages, owner, task } = event;
    const alignOrder = event.alignOrder ?? Math.min(orderOf(pages), this.maxAlignOrder);
    return {
      kind: 'request',
      timeUs: event.timeUs - (event.latencyUs ?? 0),
      area: this.start.name,
      id: this.nextId++,
      pages,
      alignOrder: Math.min(alignOrder, MAX_CMA_ALIGN_ORDER),
      owner,
      task,
    };
  }

  runAt(pfn: number, pages: number): PageRun {
    return { page: pfn - this.start.basePfn, pages };
  }

  /** Where the kernel's rule puts a request, given what the board is known to hold. */
  firstFit({ pages, alignOrder }: CmaRequest, fromPage = 0): number | null {
    return this.bitmap.findFirstFit(pages, alignOrder, fromPage);
  }

  /** @returns The releases that must have gone unseen for these pages to be free. */
  take(run: PageRun, id: number, timeUs: number): CmaRelease[] {
    const releases = this.give(run, timeUs);
    this.holders.hold({ page: run.page, pages: run.pages, id, firstPage: run.page });
    const inside = this.inside(run);
    if (inside) this.bitmap.set(inside.page, inside.pages);
    return releases;
  }

  /** @returns A release for each request that held some of these pages. */
  give(run: PageRun, timeUs: number): CmaRelease[] {
    return this.holders.release(run).map((part) => {
      const inside = this.inside(part);
      if (inside) this.bitmap.clear(inside.page, inside.pages);
      const { id, page, firstPage, pages } = part;
      const offsetPages = page - firstPage;
      return { kind: 'release', timeUs, area: this.start.name, id, offsetPages, pages };
    });
  }

  /** How a snapshot differs from what the events so far account for. */
  changesIn(snapshot: readonly PageRun[]) {
    const now = new PageRuns(snapshot);
    const taken = snapshot.flatMap((run) => this.holders.gapsIn(run));
    const held = this.holders.within({ page: 0, pages: this.start.pages });
    const released = held.flatMap((part) => now.gapsIn(part));
    return { taken, released, pages: totalPages(taken) + totalPages(released) };
  }

  private inside({ page, pages }: PageRun): PageRun | null {
    const first = Math.max(0, page);
    const end = Math.min(this.start.pages, page + pages);
    return end > first ? { page: first, pages: end - first } : null;
  }
}

/** A snapshot's runs, ascending, disjoint and inside the area, whatever a file says. */
export function tidyRuns(runs: readonly PageRun[], areaPages: number): PageRun[] {
  return new PageRuns(runs).within({ page: 0, pages: areaPages });
}
