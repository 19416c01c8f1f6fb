import { KIB, PAGE_BYTES } from '#core/base/units';
import { LOG_LEVEL, type KernelLog } from '../../engine/kernel-log';
import { orderOf, type Allocation, type Segment } from '../pages/segment';
import { PageBitmap } from '../../engine/structures/page-bitmap';

/** Memory set aside at boot for callers that cannot sleep, and so cannot wait for migration. */
export class AtomicPool {
  private readonly bitmap: PageBitmap;
  private hasComplained = false;

  /** @param complaintLog Where a kernel that reports the pool's exhaustion does so, once a boot. */
  constructor(
    private readonly segment: Segment,
    private readonly isCma: boolean,
    private readonly complaintLog: KernelLog | null,
  ) {
    this.bitmap = new PageBitmap(segment.pages);
  }

  allocate(pages: number): Allocation | null {
    const page = this.bitmap.findFirstFit(pages, orderOf(pages));
    if (page === null) {
      this.complain();
      return null;
    }
    this.bitmap.set(page, pages);
    const segments = [{ pfn: this.segment.pfn + page, pages }];
    return { segments, isCma: this.isCma, free: () => this.bitmap.clear(page, pages) };
  }

  private complain(): void {
    if (this.hasComplained) return;
    this.hasComplained = true;
    const sizeKib = (this.segment.pages * PAGE_BYTES) / KIB;
    const lines = [
      `ERROR: ${sizeKib} KiB atomic DMA coherent pool is too small!`,
      'Please increase it with coherent_pool= kernel parameter!',
    ];
    for (const line of lines) this.complaintLog?.print(LOG_LEVEL.error, line);
  }
}
