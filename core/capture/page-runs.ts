import { partitionPoint } from '../base/partition-point';

export interface HeldRun {
  pfn: number;
  pages: number;
  owner?: string;
  /** Missing for a run that was there before the capture began. */
  sinceUs?: number;
}

/** Which pages of one CMA area are handed out. */
export class PageRuns {
  usedPages = 0;
  /** Ascending and disjoint. The runs themselves never change, so copies may share them. */
  private runs: HeldRun[] = [];
  /** How many free gaps there are of each length. There are few lengths, however many gaps. */
  private readonly gapCounts = new Map<number, number>();

  constructor(
    private readonly firstPfn: number,
    private readonly endPfn: number,
    runs: readonly HeldRun[] = [],
  ) {
    this.countGap(endPfn - firstPfn, 1);
    for (const run of runs) this.hold(run);
  }

  get length(): number {
    return this.runs.length;
  }

  list(): HeldRun[] {
    return [...this.runs];
  }

  get largestFreePages(): number {
    return Math.max(0, ...this.gapCounts.keys());
  }

  /** Whatever held these pages before must have been released unseen. */
  hold(run: HeldRun): void {
    if (run.pages === 0) return;
    this.release(run.pfn, run.pages);
    this.splice(this.firstEndingAfter(run.pfn), 0, [run]);
  }

  /** A release may cover part of a run, or pages that were never seen taken. */
  release(pfn: number, pages: number): void {
    const endPfn = pfn + pages;
    const start = this.firstEndingAfter(pfn);
    const end = partitionPoint(this.runs.length, (index) => this.runs[index]!.pfn < endPfn);
    if (start >= end || pages === 0) return;
    const first = this.runs[start]!;
    const last = this.runs[end - 1]!;
    const remains = [
      { ...first, pages: pfn - first.pfn },
      { ...last, pfn: endPfn, pages: last.pfn + last.pages - endPfn },
    ];
    this.splice(
      start,
      end - start,
      remains.filter((run) => run.pages > 0),
    );
  }

  private firstEndingAfter(pfn: number): number {
    const { runs } = this;
    return partitionPoint(runs.length, (index) => runs[index]!.pfn + runs[index]!.pages <= pfn);
  }

  private splice(start: number, removeCount: number, added: HeldRun[]): void {
    this.account(start, removeCount, -1);
    this.runs.splice(start, removeCount, ...added);
    this.account(start, added.length, 1);
  }

  /** Adds or takes away these runs, and the gaps on both sides of each. */
  private account(start: number, count: number, sign: 1 | -1): void {
    for (let index = start; index <= start + count; index++) {
      const before = this.runs[index - 1];
      const after = this.runs[index];
      const gapStart = before ? before.pfn + before.pages : this.firstPfn;
      this.countGap((after?.pfn ?? this.endPfn) - gapStart, sign);
      if (after && index < start + count) this.usedPages += sign * after.pages;
    }
  }

  private countGap(pages: number, sign: 1 | -1): void {
    const count = (this.gapCounts.get(pages) ?? 0) + sign;
    if (count) this.gapCounts.set(pages, count);
    else this.gapCounts.delete(pages);
  }
}
