import type { HeldRun } from '../../../capture/page-runs';
import type { EventOf } from '../../../formats/events';
import { alignUp, DEFAULT_CMA_ALIGN_ORDER } from '../../../base/units';
import { sum } from '../../../base/sum';
import type { Area } from './areas';

const NAMED_RUNS = 4;

interface Span {
  pfn: number;
  pages: number;
}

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

function holesBetween(runs: HeldRun[], firstPfn: number, endPfn: number): Span[] {
  const starts = [firstPfn, ...runs.map(({ pfn, pages }) => pfn + pages)];
  return starts
    .map((pfn, index) => ({ pfn, pages: (runs[index]?.pfn ?? endPfn) - pfn }))
    .filter(({ pages }) => pages > 0);
}

function cheapestToClear(runs: HeldRun[], bounds: Span, pages: number, alignPages: number) {
  let best = { from: 0, to: 0, pages: Infinity };
  let [from, to, heldPages] = [0, 0, 0];
  for (const start of [bounds.pfn, ...runs.map((run) => run.pfn + run.pages)]) {
    const pfn = alignUp(start, alignPages);
    if (pfn + pages > bounds.pfn + bounds.pages) break;
    while (to < runs.length && runs[to]!.pfn < pfn + pages) heldPages += runs[to++]!.pages;
    while (from < to && runs[from]!.pfn + runs[from]!.pages <= pfn) {
      heldPages -= runs[from++]!.pages;
    }
    // What was there before the capture began, such as the atomic pool, is not the user's to free.
    const isFreeable = runs.slice(from, to).every(({ sinceUs }) => sinceUs !== undefined);
    const cost = isFreeable ? heldPages : heldPages + bounds.pages;
    if (cost < best.pages) best = { from, to, pages: cost };
  }
  return runs.slice(best.from, best.to);
}

function describeHoles(holes: Span[], pages: number, alignPages: number) {
  return {
    freePages: sum(holes, (hole) => hole.pages),
    largestHolePages: holes.reduce((most, hole) => Math.max(most, hole.pages), 0),
    fits: holes.some((hole) => alignUp(hole.pfn, alignPages) + pages <= hole.pfn + hole.pages),
  };
}

function boundsOf({ basePfn, pages, seen, isComplete }: Area): Span | null {
  if (isComplete) return { pfn: basePfn!, pages: pages! };
  if (seen.endPfn < seen.firstPfn) return null;
  return { pfn: seen.firstPfn, pages: seen.endPfn - seen.firstPfn };
}

export function measureRoom(area: Area, request: EventOf<'cma.alloc'>): FreeSpace {
  const { pages, alignOrder, freeRuns, freePages } = request;
  const naturalOrder = Math.ceil(Math.log2(Math.max(1, pages)));
  const alignPages = 2 ** (alignOrder ?? Math.min(naturalOrder, DEFAULT_CMA_ALIGN_ORDER));
  const runs = area.runs.list();
  const bounds = boundsOf(area);
  const room: FreeSpace = {
    totalPages: request.totalPages ?? area.pages ?? area.reading?.totalPages ?? undefined,
    alignPages,
    isEstimate: false,
    largest: runs.toSorted((a, b) => b.pages - a.pages).slice(0, NAMED_RUNS),
    heldCount: runs.length,
    inTheWay: bounds ? cheapestToClear(runs, bounds, pages, alignPages) : [],
  };

  if (freeRuns) {
    const holes = freeRuns.map((run) => ({ pfn: run.page, pages: run.pages }));
    return { ...room, ...describeHoles(holes, pages, alignPages) };
  }
  if (freePages !== undefined && !area.isComplete) return { ...room, freePages };
  const usedPages = area.reading?.usedPages ?? null;
  if (!area.isComplete && usedPages !== null && room.totalPages !== undefined) {
    const largestHolePages = area.reading?.largestFreePages ?? undefined;
    return { ...room, freePages: room.totalPages - usedPages, largestHolePages };
  }
  // A trace that saw less of the area than the request is long cannot say how full it was.
  if (!bounds || (!area.isComplete && bounds.pages < pages)) return room;
  const holes = holesBetween(runs, bounds.pfn, bounds.pfn + bounds.pages);
  return { ...room, ...describeHoles(holes, pages, alignPages), isEstimate: !area.isComplete };
}
