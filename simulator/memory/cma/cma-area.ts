import type { PageRun } from '#core/formats/events/memory';
import { PageBitmap } from '../../engine/structures/page-bitmap';

/** A movable page, such as anonymous memory, that lies in the area until a driver needs its place. */
export interface MovablePage {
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
  private readonly movables = new Map<number, MovablePage>();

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

  get movablePages(): number {
    return this.movables.size;
  }

  get idlePages(): number {
    return this.pages - this.usedPages - this.movablePages;
  }

  /** As debugfs `maxchunk`: it ignores alignment and movable pages. */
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
    const movableBefore = this.movablePages;
    let page = pages > 0 ? this.bitmap.findFirstFit(pages, alignOrder) : null;
    let error: CmaResult['error'] = 'ENOMEM';
    while (page !== null) {
      error = this.migrateRange(page, pages);
      if (error === null) {
        this.bitmap.set(page, pages);
        return { page, error, busyPages, migratedPages: movableBefore - this.movablePages };
      }
      if (error === 'ENOMEM') break;
      busyPages.push(page);
      page = this.bitmap.findFirstFit(pages, alignOrder, page + 2 ** alignOrder);
    }
    return { page: null, error, busyPages, migratedPages: movableBefore - this.movablePages };
  }

  /** @throws Error if any of the pages is not handed out. */
  release(page: number, pages: number): void {
    this.bitmap.clear(page, pages);
  }

  /** The idle pages, from the top, where the page allocator's free lists begin after boot. */
  *idlePagesFromTop(): Generator<number> {
    for (const run of this.freeRuns().reverse()) {
      for (let page = run.page + run.pages - 1; page >= run.page; page--) {
        if (!this.movables.has(page)) yield page;
      }
    }
  }

  placeMovable(page: number, movable: MovablePage): void {
    if (this.isUsed(page) || this.movables.has(page)) throw new Error(`Page ${page} is not idle`);
    this.movables.set(page, movable);
  }

  freeMovable(page: number): void {
    if (!this.movables.delete(page)) throw new Error(`Page ${page} holds no movable page`);
  }

  /** The pages that can move do so even when the range turns out to be busy. */
  private migrateRange(start: number, pages: number): CmaResult['error'] {
    let error: 'EBUSY' | null = null;
    for (let page = start; page < start + pages && this.movables.size > 0; page++) {
      const movable = this.movables.get(page);
      if (!movable) continue;
      if (movable.isPinned()) error = 'EBUSY';
      else if (movable.migrate()) this.movables.delete(page);
      else return 'ENOMEM';
    }
    return error;
  }
}
