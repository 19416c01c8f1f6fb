import type { PageRun } from '#core/formats/events/memory';
import { alignUp } from '#core/base/units';
import { HoleSet } from './hole-set';
import { NONE } from './integer-set';
import { MaxTree } from './max-tree';

const WORD_PAGES = 32;

/**
 * One bit a page, with aligned first fit. It answers as a scan of the bits would, in logarithmic
 * time: for each alignment in use, a tree holds the longest aligned fit that starts in each word.
 */
export class PageBitmap {
  private readonly holes: HoleSet;
  private readonly indexes: { alignPages: number; fits: MaxTree }[] = [];
  private readonly staleWords: number[] = [];
  private used = 0;

  /** @param origin Alignment is of `origin + page`. */
  constructor(
    readonly pages: number,
    private readonly origin = 0,
  ) {
    const markStale = (start: number) => {
      const word = Math.floor(start / WORD_PAGES);
      if (!this.staleWords.includes(word)) this.staleWords.push(word);
    };
    this.holes = new HoleSet(pages, { added: markStale, removed: markStale });
    if (pages > 0) this.holes.give(0, pages);
  }

  get usedPages(): number {
    return this.used;
  }

  get largestFreePages(): number {
    return this.fitsFor(1).max;
  }

  /** The lowest aligned start, at or after `fromPage`, of that many clear bits. */
  findFirstFit(pages: number, alignOrder: number, fromPage = 0): number | null {
    const { holes } = this;
    const alignPages = 2 ** alignOrder;
    const around = holes.startAround(fromPage);
    const first = this.align(fromPage, alignPages);
    if (around !== NONE && first + pages <= holes.endOf(around)) return first;

    const fits = this.fitsFor(alignPages);
    let start = holes.nextStart(fromPage);
    while (start !== NONE) {
      const page = this.align(start, alignPages);
      if (page + pages <= holes.endOf(start)) return page;
      const word = fits.firstAtLeast(pages, Math.floor(start / WORD_PAGES));
      if (word === NONE) break;
      start = holes.nextStart(Math.max(start + 1, word * WORD_PAGES));
    }
    return null;
  }

  /** @throws Error if any of the bits is set. */
  set(page: number, pages: number): void {
    this.holes.take(page, pages);
    this.used += pages;
    this.refresh();
  }

  /** @throws Error if any of the bits is clear. */
  clear(page: number, pages: number): void {
    this.holes.give(page, pages);
    this.used -= pages;
    this.refresh();
  }

  isSet(page: number): boolean {
    return this.holes.startAround(page) === NONE;
  }

  freeRuns(): PageRun[] {
    const { holes } = this;
    const runs: PageRun[] = [];
    for (let page = holes.nextStart(0); page !== NONE; page = holes.nextStart(page + 1)) {
      runs.push({ page, pages: holes.endOf(page) - page });
    }
    return runs;
  }

  private align(page: number, alignPages: number): number {
    return alignUp(this.origin + page, alignPages) - this.origin;
  }

  private fitsFor(alignPages: number): MaxTree {
    for (const index of this.indexes) {
      if (index.alignPages === alignPages) return index.fits;
    }
    const fits = new MaxTree(Math.ceil(this.pages / WORD_PAGES));
    for (const { page } of this.freeRuns()) {
      const word = Math.floor(page / WORD_PAGES);
      fits.set(word, this.longestFit(word, alignPages));
    }
    this.indexes.push({ alignPages, fits });
    return fits;
  }

  private refresh(): void {
    for (let word = this.staleWords.pop(); word !== undefined; word = this.staleWords.pop()) {
      for (const { alignPages, fits } of this.indexes) {
        fits.set(word, this.longestFit(word, alignPages));
      }
    }
  }

  private longestFit(word: number, alignPages: number): number {
    const { holes } = this;
    let longest = 0;
    let start = holes.nextStart(word * WORD_PAGES);
    while (start !== NONE && start < (word + 1) * WORD_PAGES) {
      longest = Math.max(longest, holes.endOf(start) - this.align(start, alignPages));
      start = holes.nextStart(start + 1);
    }
    return longest;
  }
}
