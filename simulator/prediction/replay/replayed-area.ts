import type { PageRun } from '#core/formats/events/memory';
import { CmaArea, type CmaResult } from '../../memory/cma/cma-area';
import { idOfHeldRun, type AreaStart, type CmaRelease, type CmaRequest } from './demand';

/** A CMA area that serves demand, and remembers where it put each request. */
export class ReplayedArea {
  readonly area: CmaArea;
  /** Runs held at the start that lie beyond the end of the area. */
  readonly runsLeftOut: number;
  private readonly placed = new Map<number, { page: number; pagesLeft: number }>();

  constructor({ name, basePfn, pages, held }: AreaStart) {
    const usedRuns = held.filter((run) => run.page + run.pages <= pages);
    this.area = new CmaArea({ name, basePfn, pages, usedRuns });
    this.runsLeftOut = held.length - usedRuns.length;
    for (const [index, run] of usedRuns.entries()) {
      this.placed.set(idOfHeldRun(index), { page: run.page, pagesLeft: run.pages });
    }
  }

  request({ id, pages, alignOrder }: CmaRequest): CmaResult {
    const result = this.area.allocate(pages, alignOrder);
    if (result.page !== null) this.placed.set(id, { page: result.page, pagesLeft: pages });
    return result;
  }

  /** Null if the request was refused here. */
  release({ id, offsetPages, pages }: CmaRelease): PageRun | null {
    const placement = this.placed.get(id);
    if (!placement) return null;
    const page = placement.page + offsetPages;
    this.area.release(page, pages);
    placement.pagesLeft -= pages;
    if (placement.pagesLeft === 0) this.placed.delete(id);
    return { page, pages };
  }
}
