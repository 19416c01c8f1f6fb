import { takesDirectPath } from '#core/formats/profile/exynos-gem';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { bytesToPages, PAGE_BYTES } from '#core/base/units';
import type { CmaAllocator } from '../cma/cma-allocator';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Machine } from '../../engine/machine';
import { MAX_ORDER } from '../pages/buddy-allocator';
import type { PageAllocator } from '../pages/page-allocator';
import { orderOf, type Allocation } from '../pages/segment';
import { AtomicPool } from './atomic-pool';

export interface DmaRequest {
  /** As a profile's CMA area lists it, if it has an area of its own. */
  device: string;
  pages: number;
  owner: string;
  /** Behind a System MMU, pages are scattered unless this is set. */
  forceContiguous?: boolean;
  /** Set for memory that only the device and user space see, such as an Exynos GEM buffer. */
  noKernelMapping?: boolean;
}

/** 2 MiB, 1 MiB, 64 KiB and single pages. */
const IOMMU_CHUNK_ORDERS = [9, 8, 4, 0];

/** As Linux 6.1 printed it on the emulated board; the pid and offsets are that run's. */
const ORDER_WARNING = {
  message: 'WARNING: CPU: 0 PID: 126 at mm/page_alloc.c:5665 __alloc_pages+0x188/0xc5c',
  symbol: '__alloc_pages',
};

export function hasDirectPath({ kernel, systemMmu }: Profile): boolean {
  return takesDirectPath({ release: kernel.version, systemMmu });
}

/** The DMA layer: it decides whether a driver's memory comes from CMA or from ordinary pages. */
export class DmaAllocator {
  readonly atomicPool: AtomicPool;
  private hasWarnedOfOrder = false;

  constructor(
    private readonly machine: Machine,
    private readonly pages: PageAllocator,
    private readonly cma: CmaAllocator,
  ) {
    const { profile, log } = machine;
    const inCma = cma.atomicPoolSegment;
    const segment = inCma ?? this.ordinaryPoolSegment();
    this.atomicPool = new AtomicPool(segment, !!inCma, kernelAtLeast(profile, 3, 18) ? null : log);
  }

  /** For a caller that may sleep. The direct path alone hands memory out without zeroing it. */
  allocate(request: DmaRequest): Allocation | null {
    const allocation = this.findPages(request);
    if (allocation && !this.isDirect(request)) spendTouching(this.machine, request.pages);
    return allocation;
  }

  /** Zeroed single pages, for a driver that maps them for its device itself. */
  allocateSystemPages(pages: number): Allocation | null {
    const allocation = this.pages.allocateScattered(pages);
    if (allocation) spendTouching(this.machine, pages);
    return allocation;
  }

  private isDirect({ noKernelMapping = false }: DmaRequest): boolean {
    return noKernelMapping && hasDirectPath(this.machine.profile);
  }

  private findPages(request: DmaRequest): Allocation | null {
    const { device, pages, owner } = request;
    const privateArea = this.cma.privateAreaOf(device);
    const area = privateArea ?? this.cma.defaultArea;
    if (this.machine.profile.systemMmu) {
      if (!request.forceContiguous) return this.pages.allocateScattered(pages, IOMMU_CHUNK_ORDERS);
      return area && this.cma.allocate({ area, pages, owner });
    }

    const ordinary = () => this.pages.allocateContiguous(pages);
    // Only the generic direct path spares CMA single pages and has a second choice; ARM's own has not.
    const isDirect = this.isDirect(request);
    const fallback = isDirect ? ordinary : undefined;
    const skipsCma = !area || (isDirect && pages === 1 && !privateArea);
    const allocation = skipsCma ? ordinary() : this.cma.allocate({ area, pages, owner, fallback });
    if (!allocation && isDirect && orderOf(pages) > MAX_ORDER) this.warnOfOrderOnce();
    return allocation;
  }

  /** The page allocator was asked for more than its largest block. No backtrace is made up. */
  private warnOfOrderOnce(): void {
    if (this.hasWarnedOfOrder) return;
    this.hasWarnedOfOrder = true;
    const { log, emit, nowUs: timeUs } = this.machine;
    log.print(LOG_LEVEL.warning, '------------[ cut here ]------------');
    log.print(LOG_LEVEL.warning, ORDER_WARNING.message);
    emit({ type: 'kernel.oops', timeUs, kind: 'warning', ...ORDER_WARNING });
    log.print(LOG_LEVEL.warning, '---[ end trace 0000000000000000 ]---');
  }

  private ordinaryPoolSegment() {
    const poolPages = bytesToPages(this.machine.profile.cma.atomicPoolBytes);
    return this.pages.allocateContiguous(poolPages)?.segments[0] ?? { pfn: 0, pages: 0 };
  }
}

/** The CPU writes, or reads, every byte of this many pages. */
export function spendTouching(machine: Machine, pages: number): void {
  machine.spend((pages * PAGE_BYTES) / machine.profile.timing.zeroMBps.value);
}
