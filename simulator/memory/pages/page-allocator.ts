import { lowMemoryBytes, placeCmaAreas } from '#core/formats/profile/cma-layout';
import type { Profile } from '#core/formats/profile/schema';
import { endOf, PageRuns } from '#core/base/page-runs';
import { bytesToPages, MIB, PAGE_BYTES } from '#core/base/units';
import { BuddyAllocator } from './buddy-allocator';
import { orderOf, type Allocation, type Segment } from './segment';

/** Assumed: the kernel's image, its page structures and a small user space. */
const RESIDENT_BYTES = 32 * MIB;

export interface Zone {
  startPfn: number;
  endPfn: number;
  buddy: BuddyAllocator;
}

/** Ordinary RAM: all that is neither carved out nor CMA, in a low and a high zone. */
export class PageAllocator {
  /** High memory first, which is the order in which user pages are sought. */
  readonly zones: readonly [high: Zone, low: Zone];

  constructor(profile: Profile) {
    const { base, bytes } = profile.memory;
    const boundary = base + Math.min(bytes, lowMemoryBytes(profile));
    const reserved = reservedPages(profile);
    this.zones = [
      createZone(boundary, base + bytes, reserved),
      createZone(base, boundary, reserved),
    ];
  }

  get freePages(): number {
    return this.zones[0].buddy.freePages + this.zones[1].buddy.freePages;
  }

  /** One block from low memory, which is rounded up to a power of two and is at most 4 MiB. */
  allocateContiguous(pages: number): Allocation | null {
    const order = orderOf(pages);
    const pfn = this.zones[1].buddy.allocate(order);
    if (pfn === null) return null;
    return { segments: [{ pfn, pages }], isCma: false, free: () => this.releaseBlock(pfn, order) };
  }

  /** @param orders The block sizes to use, largest first and ending in 0. */
  allocateScattered(pages: number, orders: readonly number[] = [0]): Allocation | null {
    if (pages > this.freePages) return null;
    const segments: Segment[] = [];
    let remaining = pages;
    for (const order of orders) {
      while (remaining >= 1 << order) {
        const pfn = this.allocateBlock(order);
        if (pfn === null) break;
        segments.push({ pfn, pages: 1 << order });
        remaining -= 1 << order;
      }
    }
    // On a running system, separate blocks follow each other only by luck. Here they never do.
    segments.sort((a, b) => b.pfn - a.pfn);
    const free = () => {
      for (const segment of segments) this.releaseBlock(segment.pfn, orderOf(segment.pages));
    };
    return { segments, isCma: false, free };
  }

  allocateBlock(order: number): number | null {
    return this.zones[0].buddy.allocate(order) ?? this.zones[1].buddy.allocate(order);
  }

  releaseBlock(pfn: number, order: number): void {
    const [high, low] = this.zones;
    (pfn >= high.startPfn ? high : low).buddy.release(pfn, order);
  }
}

function reservedPages(profile: Profile): PageRuns {
  const bases = placeCmaAreas(profile);
  const regions = [
    { base: profile.memory.base, bytes: RESIDENT_BYTES },
    ...profile.memory.carveouts,
    ...profile.cma.areas.map(({ bytes }, index) => ({ base: bases[index] ?? 0, bytes })),
  ];
  const runs = regions.map(({ base, bytes }) => {
    const page = Math.floor(base / PAGE_BYTES);
    return { page, pages: bytesToPages(base + bytes) - page };
  });
  return new PageRuns(runs);
}

function createZone(startAddress: number, endAddress: number, reserved: PageRuns): Zone {
  const startPfn = startAddress / PAGE_BYTES;
  const endPfn = endAddress / PAGE_BYTES;
  const buddy = new BuddyAllocator(startPfn, endPfn);
  for (const gap of reserved.gapsIn({ page: startPfn, pages: endPfn - startPfn })) {
    buddy.addRange(gap.page, endOf(gap));
  }
  return { startPfn, endPfn, buddy };
}
