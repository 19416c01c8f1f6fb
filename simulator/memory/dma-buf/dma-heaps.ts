import { bytesToPages } from '#core/base/units';
import { spendTouching } from '../dma/dma-allocator';
import { KernelError } from '../../engine/kernel-error';
import type { Machine } from '../../engine/machine';
import type { BufferRegistry } from '../buffers/buffer-registry';
import type { CmaAllocator } from '../cma/cma-allocator';
import type { PageAllocator } from '../pages/page-allocator';
import type { Allocation } from '../pages/segment';
import { DmaBuf } from './dma-buf';

/** Stands for the default area's heap, whatever the board calls it. */
const DEFAULT_CMA_HEAP = 'cma';

/** 1 MiB, 64 KiB and single pages. */
const SYSTEM_HEAP_ORDERS = [8, 4, 0];

export interface DmaHeap {
  name: string;
  findPages(pages: number, owner: string): Allocation | null;
}

/** /dev/dma_heap: the system heap, and a heap for each CMA area that the profile gives one. */
export class DmaHeaps {
  private readonly heaps = new Map<string, DmaHeap>();

  constructor(
    private readonly machine: Machine,
    private readonly memory: { pages: PageAllocator; cma: CmaAllocator; buffers: BufferRegistry },
  ) {
    const { cma } = memory;
    for (const { name, area: areaName } of machine.profile.heaps) {
      const area = cma.areas.find((candidate) => candidate.name === areaName);
      if (areaName !== undefined && !area) continue;
      const findPages = (pages: number, owner: string) =>
        area
          ? cma.allocate({ area, pages, owner })
          : memory.pages.allocateScattered(pages, SYSTEM_HEAP_ORDERS);
      this.heaps.set(name, { name, findPages });
      if (area === cma.defaultArea && !this.heaps.has(DEFAULT_CMA_HEAP)) {
        this.heaps.set(DEFAULT_CMA_HEAP, { name, findPages });
      }
    }
  }

  /** The caller has the dma-buf's first reference. */
  allocate(heapName: string, bytes: number, label: string): DmaBuf {
    const heap = this.heaps.get(heapName);
    if (!heap) throw new KernelError('ENOENT');
    if (bytes === 0) throw new KernelError('EINVAL');
    const pages = bytesToPages(bytes);
    const allocation = heap.findPages(pages, label);
    if (!allocation) throw new KernelError('ENOMEM');
    spendTouching(this.machine, pages);
    const buffer = this.memory.buffers.create({ label, kind: `heap:${heap.name}`, allocation });
    const dmaBuf = new DmaBuf(buffer, { name: heap.name, owner: buffer });
    buffer.put();
    return dmaBuf;
  }
}
