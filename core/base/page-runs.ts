import { partitionPoint } from './partition-point';

/** A change moves the runs of one chunk only, so it costs no more among 100,000 runs than among 100. */
const MAX_CHUNK_RUNS = 128;

/** Pages in a row. */
export interface PageRange {
  page: number;
  pages: number;
}

interface Chunk<Run> {
  runs: Run[];
  /** The longest gap between this chunk's runs. Null until it is asked for after a change. */
  largestGapPages: number | null;
}

/**
 * A set of pages, as runs that each carry what their user wants to know of them. Pages may be
 * taken over or given up in any pieces, and what remains of a run keeps the run's other fields.
 */
export class PageRuns<Run extends PageRange = PageRange> {
  length = 0;
  usedPages = 0;
  /** Ascending and disjoint, and no chunk is empty. A run never changes, so copies may share it. */
  private readonly chunks: Chunk<Run>[] = [];

  constructor(runs: readonly Run[] = []) {
    for (const run of runs) this.hold(run);
  }

  list(): Run[] {
    const all: Run[] = [];
    for (const { runs } of this.chunks) all.push(...runs);
    return all;
  }

  /** The runs that lie in a range, cut to it. */
  within(range: PageRange): Run[] {
    const found: Run[] = [];
    if (range.pages <= 0) return found;
    for (let at = this.chunkFor(range.page); at < this.chunks.length; at++) {
      const { runs } = this.chunks[at]!;
      for (let index = firstEndingAfter(runs, range.page); index < runs.length; index++) {
        if (runs[index]!.page >= endOf(range)) return found;
        found.push(cut(runs[index]!, range.page, endOf(range)));
      }
    }
    return found;
  }

  /** The stretches of a range that no run covers. */
  gapsIn(range: PageRange): PageRange[] {
    const gaps: PageRange[] = [];
    let { page } = range;
    for (const run of this.within(range)) {
      if (run.page > page) gaps.push({ page, pages: run.page - page });
      page = endOf(run);
    }
    if (page < endOf(range)) gaps.push({ page, pages: endOf(range) - page });
    return gaps;
  }

  /** The length of the longest gap in an area that contains all the runs. */
  largestGapIn(area: PageRange): number {
    let largest = 0;
    let { page } = area;
    for (const chunk of this.chunks) {
      chunk.largestGapPages ??= largestGapBetween(chunk.runs);
      largest = Math.max(largest, chunk.runs[0]!.page - page, chunk.largestGapPages);
      page = endOf(chunk.runs.at(-1)!);
    }
    return Math.max(largest, endOf(area) - page);
  }

  /** Takes the pages from whatever held them before, and returns that. */
  hold(run: Run): Run[] {
    const displaced = this.release(run);
    if (run.pages > 0) this.insert(run);
    return displaced;
  }

  /** @returns What held these pages, which may be parts of runs, or nothing. */
  release(range: PageRange): Run[] {
    const parts = this.within(range);
    for (const part of parts) {
      const run = this.remove(part.page);
      if (run.page < part.page) this.insert(cut(run, run.page, part.page));
      if (endOf(run) > endOf(part)) this.insert(cut(run, endOf(part), endOf(run)));
    }
    return parts;
  }

  private insert(run: Run): void {
    const at = this.chunkFor(run.page);
    const chunk = (this.chunks[at] ??= { runs: [], largestGapPages: null });
    const { runs } = chunk;
    const index = firstEndingAfter(runs, run.page);
    if (index === runs.length) runs.push(run);
    else runs.splice(index, 0, run);
    chunk.largestGapPages = null;
    this.length++;
    this.usedPages += run.pages;
    if (runs.length <= MAX_CHUNK_RUNS) return;
    this.chunks.splice(at + 1, 0, { runs: runs.splice(MAX_CHUNK_RUNS / 2), largestGapPages: null });
  }

  /** Takes out the whole run that holds a page. */
  private remove(page: number): Run {
    const at = this.chunkFor(page);
    const chunk = this.chunks[at]!;
    const run = chunk.runs.splice(firstEndingAfter(chunk.runs, page), 1)[0]!;
    chunk.largestGapPages = null;
    this.length--;
    this.usedPages -= run.pages;
    if (!chunk.runs.length) this.chunks.splice(at, 1);
    return run;
  }

  /** The last chunk that begins at or below a page, or else the first. */
  private chunkFor(page: number): number {
    const { chunks } = this;
    if (chunks.length <= 1) return 0;
    return partitionPoint(chunks.length - 1, (index) => chunks[index + 1]!.runs[0]!.page <= page);
  }
}

export function endOf(run: PageRange): number {
  return run.page + run.pages;
}

/** The shortest range that covers both. */
export function spanning(bounds: PageRange | null, range: PageRange): PageRange {
  if (bounds && bounds.page <= range.page && endOf(range) <= endOf(bounds)) return bounds;
  const page = Math.min(range.page, bounds?.page ?? Infinity);
  return { page, pages: Math.max(endOf(range), bounds ? endOf(bounds) : 0) - page };
}

function firstEndingAfter(runs: PageRange[], page: number): number {
  return partitionPoint(runs.length, (index) => endOf(runs[index]!) <= page);
}

function cut<Run extends PageRange>(run: Run, fromPage: number, endPage: number): Run {
  if (fromPage <= run.page && endOf(run) <= endPage) return run;
  const page = Math.max(run.page, fromPage);
  return { ...run, page, pages: Math.min(endOf(run), endPage) - page };
}

function largestGapBetween(runs: PageRange[]): number {
  let largest = 0;
  for (let index = 1; index < runs.length; index++) {
    largest = Math.max(largest, runs[index]!.page - endOf(runs[index - 1]!));
  }
  return largest;
}
