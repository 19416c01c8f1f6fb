import { endOf, type PageRange } from '../../../base/page-runs';
import type { CmaArea, HeldRun } from '../../../capture/cma-areas';
import type { EventOf } from '../../../formats/events';
import { alignUp, DEFAULT_CMA_ALIGN_ORDER, totalPages } from '../../../base/units';

const NAMED_RUNS = 4;

/** How an area stood when a request failed. Whatever the source does not say is missing. */
export interface FreeSpace {
  totalPages?: number;
  freePages?: number;
  largestHolePages?: number;
  alignPages: number;
  /** Whether a hole is long enough from an aligned start. */
  fits?: boolean;
  /** The figures are from the part of the area that a trace saw in use. */
  isEstimate: boolean;
  /** The largest of the buffers that held the area. */
  largest: HeldRun[];
  heldCount: number;
  /** The buffers in the place that would take the least freeing. */
  inTheWay: HeldRun[];
}

function largestOf(runs: HeldRun[]): HeldRun[] {
  let largest: HeldRun[] = [];
  for (const run of runs) {
    if (run.pages <= (largest[NAMED_RUNS - 1]?.pages ?? 0)) continue;
    largest = [...largest, run].sort((a, b) => b.pages - a.pages).slice(0, NAMED_RUNS);
  }
  return largest;
}

/** Slides a window of the request's length along the runs, so that each is passed only twice. */
function cheapestToClear(runs: HeldRun[], bounds: PageRange, pages: number, alignPages: number) {
  // What was there before the capture began, such as the atomic pool, is not the user's to free.
  const costOf = (run: HeldRun) => run.pages + (run.sinceUs === undefined ? bounds.pages : 0);
  let best = { from: 0, to: 0, cost: Infinity };
  let [from, to, cost] = [0, 0, 0];
  for (let index = 0; index <= runs.length; index++) {
    const page = alignUp(index === 0 ? bounds.page : endOf(runs[index - 1]!), alignPages);
    if (page + pages > endOf(bounds)) break;
    while (to < runs.length && runs[to]!.page < page + pages) cost += costOf(runs[to++]!);
    while (from < to && endOf(runs[from]!) <= page) cost -= costOf(runs[from++]!);
    if (cost < best.cost) best = { from, to, cost };
  }
  return runs.slice(best.from, best.to);
}

function describeHoles(holes: PageRange[], pages: number, alignPages: number) {
  return {
    freePages: totalPages(holes),
    largestHolePages: holes.reduce((most, hole) => Math.max(most, hole.pages), 0),
    fits: holes.some((hole) => alignUp(hole.page, alignPages) + pages <= endOf(hole)),
  };
}

export function measureRoom(area: CmaArea, request: EventOf<'cma.alloc'>): FreeSpace {
  const { pages, alignOrder, freeRuns, freePages } = request;
  const naturalOrder = Math.ceil(Math.log2(Math.max(1, pages)));
  const alignPages = 2 ** (alignOrder ?? Math.min(naturalOrder, DEFAULT_CMA_ALIGN_ORDER));
  const runs = area.runs.list();
  const bounds = area.isComplete ? { page: area.basePfn!, pages: area.pages! } : area.seen;
  const room: FreeSpace = {
    totalPages: request.totalPages ?? area.pages ?? area.reading?.totalPages ?? undefined,
    alignPages,
    isEstimate: false,
    largest: largestOf(runs),
    heldCount: runs.length,
    inTheWay: bounds ? cheapestToClear(runs, bounds, pages, alignPages) : [],
  };

  if (freeRuns) return { ...room, ...describeHoles(freeRuns, pages, alignPages) };
  if (freePages !== undefined && !area.isComplete) return { ...room, freePages };
  const usedPages = area.reading?.usedPages ?? null;
  if (!area.isComplete && usedPages !== null && room.totalPages !== undefined) {
    const largestHolePages = area.reading?.largestFreePages ?? undefined;
    return { ...room, freePages: room.totalPages - usedPages, largestHolePages };
  }
  // A trace that saw less of the area than the request is long cannot say how full it was.
  if (!bounds || (!area.isComplete && bounds.pages < pages)) return room;
  const holes = area.runs.gapsIn(bounds);
  return { ...room, ...describeHoles(holes, pages, alignPages), isEstimate: !area.isComplete };
}
