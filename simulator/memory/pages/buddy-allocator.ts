/** 4 MiB, the largest block that the kernel's page allocator hands out. */
export const MAX_ORDER = 10;

const END = -1;

/** A page's state is 0 inside a block, and otherwise one of these plus the block's order. */
const FREE = 0x40;
const IN_USE = 0x80;

/** Blocks of 2^order pages, split on demand and merged when both halves are free. */
export class BuddyAllocator {
  private readonly origin: number;
  private readonly states: Uint8Array;
  /** A doubly linked free list for each order, the most recently freed block first. */
  private readonly heads = new Int32Array(MAX_ORDER + 1).fill(END);
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private free = 0;

  /** The allocator starts with no memory: `addRange` says which parts of the span exist. */
  constructor(startPfn: number, endPfn: number) {
    this.origin = startPfn - (startPfn % (1 << MAX_ORDER));
    const pages = endPfn - this.origin;
    this.states = new Uint8Array(pages);
    this.next = new Int32Array(pages);
    this.previous = new Int32Array(pages);
  }

  get freePages(): number {
    return this.free;
  }

  addRange(startPfn: number, endPfn: number): void {
    const end = endPfn - this.origin;
    for (let page = startPfn - this.origin; page < end;) {
      let order = MAX_ORDER;
      while (page % (1 << order) !== 0 || page + (1 << order) > end) order--;
      this.merge(page, order);
      page += 1 << order;
    }
  }

  /** The block's first page frame, or null. */
  allocate(order: number): number | null {
    let found = order;
    while (found <= MAX_ORDER && this.heads[found] === END) found++;
    if (found > MAX_ORDER) return null;
    const page = this.heads[found]!;
    this.unlink(page, found);
    while (found-- > order) this.link(page + (1 << found), found);
    this.states[page] = IN_USE + order;
    this.free -= 1 << order;
    return this.origin + page;
  }

  release(pfn: number, order: number): void {
    const page = pfn - this.origin;
    if (this.states[page] !== IN_USE + order) {
      throw new Error(`No block of order ${order} is in use at page frame ${pfn}`);
    }
    this.states[page] = 0;
    this.merge(page, order);
  }

  private merge(page: number, order: number): void {
    this.free += 1 << order;
    for (; order < MAX_ORDER && this.states[page ^ (1 << order)] === FREE + order; order++) {
      this.unlink(page ^ (1 << order), order);
      page &= ~(1 << order);
    }
    this.link(page, order);
  }

  private link(page: number, order: number): void {
    const head = this.heads[order]!;
    this.states[page] = FREE + order;
    this.next[page] = head;
    this.previous[page] = END;
    if (head !== END) this.previous[head] = page;
    this.heads[order] = page;
  }

  private unlink(page: number, order: number): void {
    const next = this.next[page]!;
    const previous = this.previous[page]!;
    this.states[page] = 0;
    if (previous === END) this.heads[order] = next;
    else this.next[previous] = next;
    if (next !== END) this.previous[next] = previous;
  }
}
