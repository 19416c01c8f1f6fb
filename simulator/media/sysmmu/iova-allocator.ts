import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { GIB, MIB, PAGE_BYTES } from '#core/base/units';
import { orderOf } from '../../memory/pages/segment';
import { PageBitmap } from '../../engine/structures/page-bitmap';

/** Those of Exynos DRM. The other masters' are assumed to be the same. */
const IOVA_BASE = 0x20000000;
const IOVA_BYTES = GIB;

/** What one page of bits covers. */
const EXTENSION_BYTES = 128 * MIB;
const MAX_ALIGN_ORDER = 8;

/** The ARM DMA layer's device addresses: aligned first fit, no guard pages, immediate reuse. */
export class IovaAllocator {
  private readonly bitmaps: PageBitmap[] = [];
  private readonly bitmapBytes: number;
  private readonly maxAlignOrder: number;

  constructor(profile: Profile) {
    this.bitmapBytes = kernelAtLeast(profile, 3, 15) ? EXTENSION_BYTES : IOVA_BYTES;
    this.maxAlignOrder = kernelAtLeast(profile, 3, 9) ? MAX_ALIGN_ORDER : Infinity;
  }

  /** A range never spans two bitmaps. */
  allocate(pages: number): number | null {
    const bitmapPages = this.bitmapBytes / PAGE_BYTES;
    if (pages > bitmapPages) return null;
    const alignOrder = Math.min(orderOf(pages), this.maxAlignOrder);
    for (let index = 0; index < IOVA_BYTES / this.bitmapBytes; index++) {
      const bitmap = (this.bitmaps[index] ??= new PageBitmap(bitmapPages));
      const page = bitmap.findFirstFit(pages, alignOrder);
      if (page === null) continue;
      bitmap.set(page, pages);
      return IOVA_BASE + index * this.bitmapBytes + page * PAGE_BYTES;
    }
    return null;
  }

  release(address: number, pages: number): void {
    const offset = address - IOVA_BASE;
    const bitmap = this.bitmaps[Math.floor(offset / this.bitmapBytes)];
    if (!bitmap) throw new Error('That address was never handed out');
    bitmap.clear((offset % this.bitmapBytes) / PAGE_BYTES, pages);
  }
}
