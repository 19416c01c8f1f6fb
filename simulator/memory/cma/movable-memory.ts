import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { CmaAllocator } from './cma-allocator';
import type { CmaArea, MovablePage } from './cma-area';
import { KernelError } from '../../engine/kernel-error';
import type { Machine } from '../../engine/machine';
import type { PageAllocator, Zone } from '../pages/page-allocator';

/** The source is chosen a batch at a time. An odd size keeps pin strides out of step with it. */
const BATCH_PAGES = 31;

/** A process's anonymous memory. Its pages may lie in CMA, and move out when a driver needs them. */
export class MovableMemory {
  /** The page frame behind each page. */
  readonly frames: Int32Array;
  private readonly pagesInCma = new Map<number, MovablePage & { area: CmaArea }>();
  /** Pin counts, by page. A pinned page outlives the release of its memory. */
  private readonly pins = new Map<number, number>();
  private released = false;

  /** Touches every page. @throws KernelError ENOMEM, where a real kernel would start killing. */
  constructor(
    private readonly machine: Machine,
    private readonly allocator: PageAllocator,
    private readonly cma: CmaAllocator,
    readonly pages: number,
  ) {
    if (pages === 0) throw new KernelError('EINVAL');
    if (pages > allocator.freePages + countIdle(cma.areas)) throw new KernelError('ENOMEM');
    this.frames = new Int32Array(pages);
    let page = 0;
    for (const zone of allocator.zones) page = this.fillFrom(zone, page);
    cma.reportMovablePages();
  }

  get isReleased(): boolean {
    return this.released;
  }

  /** Holds one page in every `stridePages` where it is. Returns the function that lets go. */
  pin(stridePages: number): () => void {
    if (this.released) throw new KernelError('EFAULT');
    const change = (by: number) => {
      for (let page = 0; page < this.pages; page += stridePages) this.changePins(page, by);
      this.cma.reportMovablePages();
    };
    change(1);
    let isHeld = true;
    return () => {
      if (isHeld) change(-1);
      isHeld = false;
    };
  }

  release(): void {
    if (this.released) return;
    this.released = true;
    for (let page = 0; page < this.pages; page++) {
      if (!this.pins.has(page)) this.freePage(page);
    }
    this.cma.reportMovablePages();
  }

  /** Returns the first page for which the zone had no room. */
  private fillFrom(zone: Zone, page: number): number {
    const areas = this.cma.areas.filter(
      ({ basePfn }) => basePfn >= zone.startPfn && basePfn < zone.endPfn,
    );
    // Before 5.8, CMA is used only when all else is gone. Since then, once it is most of what is free.
    const balancesWithCma = kernelAtLeast(this.machine.profile, 5, 8);
    const idle = idlePagesOf(areas);
    let idleCount = countIdle(areas);
    let prefersCma = false;
    for (; page < this.pages; page++) {
      if (page % BATCH_PAGES === 0)
        prefersCma = balancesWithCma && idleCount > zone.buddy.freePages;
      const pfn = prefersCma && idleCount > 0 ? null : zone.buddy.allocate(0);
      if (pfn !== null) {
        this.frames[page] = pfn;
        continue;
      }
      const next = idle.next();
      if (next.done) break;
      this.placeInCma(page, ...next.value);
      idleCount--;
    }
    return page;
  }

  private placeInCma(page: number, area: CmaArea, areaPage: number): void {
    const movable = {
      area,
      isPinned: () => this.pins.has(page),
      migrate: () => this.migrate(page),
    };
    area.placeMovable(areaPage, movable);
    this.pagesInCma.set(page, movable);
    this.frames[page] = area.basePfn + areaPage;
  }

  private migrate(page: number): boolean {
    const pfn = this.allocator.allocateBlock(0);
    if (pfn === null) return false;
    this.pagesInCma.delete(page);
    this.frames[page] = pfn;
    return true;
  }

  private changePins(page: number, by: number): void {
    const count = (this.pins.get(page) ?? 0) + by;
    if (count > 0) {
      this.pins.set(page, count);
      return;
    }
    this.pins.delete(page);
    if (this.released) this.freePage(page);
  }

  private freePage(page: number): void {
    const pfn = this.frames[page]!;
    const area = this.pagesInCma.get(page)?.area;
    if (area) area.freeMovable(pfn - area.basePfn);
    else this.allocator.releaseBlock(pfn, 0);
    this.pagesInCma.delete(page);
  }
}

function countIdle(areas: readonly CmaArea[]): number {
  return areas.reduce((sum, area) => sum + area.idlePages, 0);
}

function* idlePagesOf(areas: CmaArea[]): Generator<[area: CmaArea, page: number], void> {
  for (const area of areas) {
    for (const page of area.idlePagesFromTop()) yield [area, page];
  }
}
