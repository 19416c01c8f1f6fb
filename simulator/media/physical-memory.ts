import { PAGE_BYTES } from '#core/base/units';
import type { BoardBuffer } from '../memory/buffers/board-buffer';
import type { BufferRegistry } from '../memory/buffers/buffer-registry';
import type { Release } from '../memory/buffers/counted';
import type { MovableMemory } from '../memory/cma/movable-memory';

export function contentsOfBuffer(buffer: BoardBuffer): Uint8Array {
  return new Uint8Array(buffer.words.buffer);
}

/**
 * RAM by page frame, as a device sees it. A stray write lands in whichever buffer owns the page.
 * Buffers are indexed when a device first reaches them, so the others cost nothing.
 */
export class PhysicalMemory {
  private readonly pages = new Map<number, Uint8Array>();
  private readonly userContents = new WeakMap<MovableMemory, Uint8Array>();
  private readonly pinCounts = new Map<MovableMemory, number>();

  constructor(private readonly buffers: BufferRegistry) {}

  /** Null for a page whose contents are not simulated. */
  pageAt(pfn: number): Uint8Array | null {
    return this.pages.get(pfn) ?? this.indexOwnerOf(pfn);
  }

  contentsOf(memory: MovableMemory): Uint8Array {
    const contents = this.userContents.get(memory) ?? new Uint8Array(memory.pages * PAGE_BYTES);
    this.userContents.set(memory, contents);
    return contents;
  }

  /** Keeps user pages where a device can find them. @throws KernelError EFAULT once released. */
  pin(memory: MovableMemory): Release {
    const unpin = memory.pin(1);
    if (this.countPins(memory, 1) === 1) this.index(memory.frames, this.contentsOf(memory));
    return () => {
      if (this.countPins(memory, -1) === 0) this.forget(memory.frames);
      unpin();
    };
  }

  private countPins(memory: MovableMemory, change: number): number {
    const count = (this.pinCounts.get(memory) ?? 0) + change;
    if (count > 0) this.pinCounts.set(memory, count);
    else this.pinCounts.delete(memory);
    return count;
  }

  private indexOwnerOf(pfn: number): Uint8Array | null {
    for (const buffer of this.buffers.live) {
      if (!buffer.segments.some((run) => pfn >= run.pfn && pfn < run.pfn + run.pages)) continue;
      const frames = buffer.segments.flatMap((run) =>
        Array.from({ length: run.pages }, (_, page) => run.pfn + page),
      );
      this.index(frames, contentsOfBuffer(buffer));
      buffer.onFree.listen(() => this.forget(frames));
      return this.pageAt(pfn);
    }
    return null;
  }

  private index(frames: Int32Array | number[], contents: Uint8Array): void {
    for (const [page, pfn] of frames.entries()) {
      this.pages.set(pfn, contents.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES));
    }
  }

  private forget(frames: Iterable<number>): void {
    for (const pfn of frames) this.pages.delete(pfn);
  }
}
