import { MAX_IOVA_ALIGN_ORDER } from '#core/capture/mmu/device-addresses';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { GIB, MIB, PAGE_BYTES } from '#core/base/units';
import { orderOf } from '../../memory/pages/segment';
import { PageBitmap } from '../../engine/structures/page-bitmap';

export interface IovaRange {
  base: number;
  bytes: number;
}

/** What the DMA layer gives a master that has a space of its own. */
export const PRIVATE_IOVA_RANGE: IovaRange = { base: 0, bytes: 4 * GIB };

/** The addresses that one page of the kernel's IOVA bitmap covers. */
const EXTENSION_BYTES = 128 * MIB;

/** The ARM DMA layer's device addresses: aligned first fit, no guard pages, immediate reuse. */
export class IovaAllocator {
  private readonly bitmaps: PageBitmap[] = [];
  private readonly bitmapBytes: number;
  private readonly maxAlignOrder: number;

  constructor(
    profile: Profile,
    private readonly range: IovaRange,
  ) {
    this.bitmapBytes = kernelAtLeast(profile, 3, 15) ? EXTENSION_BYTES : range.bytes;
    this.maxAlignOrder = kernelAtLeast(profile, 3, 9) ? MAX_IOVA_ALIGN_ORDER : Infinity;
  }

  /** A range never spans two bitmaps. */
  allocate(pages: number): number | null {
    const bitmapPages = this.bitmapBytes / PAGE_BYTES;
    if (pages > bitmapPages) return null;
    const alignOrder = Math.min(orderOf(pages), this.maxAlignOrder);
    for (let index = 0; index < this.range.bytes / this.bitmapBytes; index++) {
      const bitmap = (this.bitmaps[index] ??= new PageBitmap(bitmapPages));
      const page = bitmap.findFirstFit(pages, alignOrder);
      if (page === null) continue;
      bitmap.set(page, pages);
      return this.range.base + index * this.bitmapBytes + page * PAGE_BYTES;
    }
    return null;
  }

  release(address: number, pages: number): void {
    const offset = address - this.range.base;
    const bitmap = this.bitmaps[Math.floor(offset / this.bitmapBytes)];
    if (!bitmap) throw new Error('That address was never handed out');
    bitmap.clear((offset % this.bitmapBytes) / PAGE_BYTES, pages);
  }
}
