import type { PageRun } from '#core/formats/events/memory';
import { PageBitmap } from '../../engine/structures/page-bitmap';

/** An idle page in the hands of a movable user. */
export interface Loan {
  isPinned(): boolean;
  /** Moves the contents elsewhere. False when there is no memory to move them to. */
  migrate(): boolean;
}

export interface CmaAreaOptions {
  name: string;
  basePfn: number;
  pages: number;
  /** What is already handed out. The runs must not overlap. */
  usedRuns?: readonly PageRun[];
}

export type CmaResult = {
  /** The first page of each candidate range that would not move. */
  busyPages: number[];
  migratedPages: number;
} & ({ page: number; error: null } | { page: null; error: 'ENOMEM' | 'EBUSY' });

/** One CMA area. It needs no board, clock or profile. Pages count from its base. */
export class CmaArea {
  readonly name: string;
  readonly basePfn: number;
  readonly pages: number;
  private readonly bitmap: PageBitmap;
  private readonly loans = new Map<number, Loan>();

  constructor({ name, basePfn, pages, usedRuns = [] }: CmaAreaOptions) {
    this.name = name;
    this.basePfn = basePfn;
    this.pages = pages;
    this.bitmap = new PageBitmap(pages, basePfn);
    for (const run of usedRuns) this.bitmap.set(run.page, run.pages);
  }

  get usedPages(): number {
    return this.bitmap.usedPages;
  }

  get lentPages(): number {
    return this.loans.size;
  }

  get idlePages(): number {
    return this.pages - this.usedPages - this.lentPages;
  }

  /** As debugfs `maxchunk`: it ignores alignment and borrowers. */
  get largestFreePages(): number {
    return this.bitmap.largestFreePages;
  }

  freeRuns(): PageRun[] {
    return this.bitmap.freeRuns();
  }

  isUsed(page: number): boolean {
    return this.bitmap.isSet(page);
  }

  /** One sweep from the bottom, passing over each candidate that holds a pinned page. */
  allocate(pages: number, alignOrder: number): CmaResult {
    const busyPages: number[] = [];
    const lentBefore = this.lentPages;
    let page = pages > 0 ? this.bitmap.findFirstFit(pages, alignOrder) : null;
    let error: CmaResult['error'] = 'ENOMEM';
    while (page !== null) {
      error = this.evictBorrowers(page, pages);
      if (error === null) {
        this.bitmap.set(page, pages);
        return { page, error, busyPages, migratedPages: lentBefore - this.lentPages };
      }
      if (error === 'ENOMEM') break;
      busyPages.push(page);
      page = this.bitmap.findFirstFit(pages, alignOrder, page + 2 ** alignOrder);
    }
    return { page: null, error, busyPages, migratedPages: lentBefore - this.lentPages };
  }

  /** @throws Error if any of the pages is not handed out. */
  release(page: number, pages: number): void {
    this.bitmap.clear(page, pages);
  }

  /** The idle pages, from the top, where the page allocator's free lists begin after boot. */
  *lendablePages(): Generator<number> {
    for (const run of this.freeRuns().reverse()) {
      for (let page = run.page + run.pages - 1; page >= run.page; page--) {
        if (!this.loans.has(page)) yield page;
      }
    }
  }

  lend(page: number, loan: Loan): void {
    if (this.isUsed(page) || this.loans.has(page)) throw new Error(`Page ${page} is not idle`);
    this.loans.set(page, loan);
  }

  takeBack(page: number): void {
    if (!this.loans.delete(page)) throw new Error(`Page ${page} is not lent`);
  }

  /** The pages that can move do so even when the range turns out to be busy. */
  private evictBorrowers(start: number, pages: number): CmaResult['error'] {
    let error: 'EBUSY' | null = null;
    for (let page = start; page < start + pages && this.loans.size > 0; page++) {
      const loan = this.loans.get(page);
      if (!loan) continue;
      if (loan.isPinned()) error = 'EBUSY';
      else if (loan.migrate()) this.loans.delete(page);
      else return 'ENOMEM';
    }
    return error;
  }
}
