import { UserError } from '#core/base/errors';
import type { GpuMemoryPool } from '#core/formats/events/graphics';
import type { Profile } from '#core/formats/profile/schema';
import { bytesToPages, KIB, MIB, PAGE_BYTES } from '#core/base/units';
import type { Machine } from '../../engine/machine';
import { BuddyAllocator } from '../../memory/pages/buddy-allocator';
import type { PageAllocator } from '../../memory/pages/page-allocator';
import { orderOf, type Allocation, type Segment } from '../../memory/pages/segment';

const BLOCK_PAGES = (256 * KIB) / PAGE_BYTES;
const SMALLEST_BUDDY_PAGES = MIB / PAGE_BYTES;

/** The drivers ask for single pages. Taking neighbours together is the same to a GPU, and faster. */
const OS_PAGE_ORDERS = [8, 6, 4, 2, 0];

/** Where the Mali driver or UMP gets its memory. */
export abstract class GpuAllocator {
  /** Called when `usedBytes` has changed. */
  onChange: (() => void) | undefined;
  private usedPages = 0;

  constructor(readonly limitBytes: number) {}

  /** With what rounding wastes. */
  get usedBytes(): number {
    return this.usedPages * PAGE_BYTES;
  }

  abstract allocate(pages: number): Allocation | null;

  protected charge(pages: number, segments: readonly Segment[], release: () => void): Allocation {
    this.usedPages += pages;
    this.onChange?.();
    const free = () => {
      this.usedPages -= pages;
      this.onChange?.();
      release();
    };
    return { segments, isCma: false, free };
  }
}

/** Ordinary pages, up to a limit. */
export class OsAllocator extends GpuAllocator {
  constructor(
    private readonly ram: PageAllocator,
    limitBytes: number,
  ) {
    super(limitBytes);
  }

  allocate(pages: number): Allocation | null {
    if (this.usedBytes + pages * PAGE_BYTES > this.limitBytes) return null;
    const allocation = this.ram.allocateScattered(pages, OS_PAGE_ORDERS);
    return allocation && this.charge(pages, allocation.segments, () => allocation.free());
  }
}

/** Dedicated RAM in 256 KiB blocks, the most recently freed first. It cannot fragment. */
export class BlockAllocator extends GpuAllocator {
  private readonly freePfns: number[];

  constructor({ pfn, pages }: Segment) {
    const blocks = Math.floor(pages / BLOCK_PAGES);
    super(blocks * BLOCK_PAGES * PAGE_BYTES);
    this.freePfns = Array.from({ length: blocks }, (_, nth) => pfn + nth * BLOCK_PAGES).reverse();
  }

  allocate(pages: number): Allocation | null {
    const blocks = Math.ceil(pages / BLOCK_PAGES);
    if (blocks > this.freePfns.length) return null;
    const pfns = this.freePfns.splice(-blocks);
    const segments = [...pfns]
      .reverse()
      .map((pfn, nth) => ({ pfn, pages: Math.min(BLOCK_PAGES, pages - nth * BLOCK_PAGES) }));
    return this.charge(blocks * BLOCK_PAGES, segments, () => this.freePfns.push(...pfns));
  }
}

/** Dedicated RAM in contiguous powers of two from 1 MiB, for a driver built without the MMUs. */
export class DedicatedBuddyAllocator extends GpuAllocator {
  /** This allocator counts in smallest blocks rather than pages. */
  private readonly buddy: BuddyAllocator;

  constructor(private readonly region: Segment) {
    const blocks = Math.floor(region.pages / SMALLEST_BUDDY_PAGES);
    super(blocks * SMALLEST_BUDDY_PAGES * PAGE_BYTES);
    this.buddy = new BuddyAllocator(0, blocks);
    this.buddy.addRange(0, blocks);
  }

  allocate(pages: number): Allocation | null {
    if (pages > this.region.pages) return null;
    const order = orderOf(Math.ceil(pages / SMALLEST_BUDDY_PAGES));
    const block = this.buddy.allocate(order);
    if (block === null) return null;
    const segments = [{ pfn: this.region.pfn + block * SMALLEST_BUDDY_PAGES, pages }];
    const release = () => this.buddy.release(block, order);
    return this.charge(SMALLEST_BUDDY_PAGES << order, segments, release);
  }
}

/** Gives what a live run reads from the pool's memory_usage file in debugfs. */
export function reportUsage(machine: Machine, pool: GpuMemoryPool, allocator: GpuAllocator): void {
  allocator.onChange = () =>
    machine.emit({ type: 'gpu.memory', timeUs: machine.nowUs, pool, bytes: allocator.usedBytes });
}

/** The whole pages of a carve-out. @throws UserError if the profile has none of that name. */
export function carveoutNamed(profile: Profile, name: string): Segment {
  const carveout = profile.memory.carveouts.find((candidate) => candidate.name === name);
  if (!carveout) {
    throw new UserError(
      `The GPU of ${profile.name} is set to use dedicated memory, and has none. ` +
        `Add a region named "${name}" to memory.carveouts.`,
    );
  }
  const pfn = bytesToPages(carveout.base);
  const endPfn = Math.floor((carveout.base + carveout.bytes) / PAGE_BYTES);
  return { pfn, pages: Math.max(0, endPfn - pfn) };
}
