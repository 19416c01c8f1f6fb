import { CmaArea } from '../../memory/cma/cma-area';
import { DmaBuf } from '../../memory/dma-buf/dma-buf';
import { KernelError } from '../../engine/kernel-error';
import type { Segment } from '../../memory/pages/segment';
import type { MachineWithMemory } from '../../memory/machine-with-memory';
import { carveoutNamed } from './allocators';
import { createBuffer, type PageSource } from './create-buffer';

const CARVEOUT_PREFIX = 'ion';

/** Android's /dev/ion, whose buffers are shared as dma-bufs. */
export class IonDevice {
  private readonly heaps = new Map<string, PageSource>();

  constructor(private readonly board: MachineWithMemory) {
    const { profile, memory } = board;
    this.heaps.set('system', { allocate: (pages) => memory.pages.allocateScattered(pages) });
    this.heaps.set('system-contig', {
      allocate: (pages) =>
        pages > memory.pages.freePages ? null : memory.pages.allocateContiguous(pages),
    });
    for (const { name } of profile.memory.carveouts) {
      if (!name.startsWith(CARVEOUT_PREFIX)) continue;
      this.heaps.set(name, carveoutHeap(name, carveoutNamed(profile, name)));
    }
  }

  /** The caller has the dma-buf's first reference. */
  allocate(heapName: string, bytes: number, label: string): DmaBuf {
    const heap = this.heaps.get(heapName);
    if (!heap) throw new KernelError('ENODEV');
    const buffer = createBuffer(this.board, heap, { bytes, label, kind: 'ion' });
    const dmaBuf = new DmaBuf(buffer, { name: 'ion', owner: buffer });
    buffer.put();
    return dmaBuf;
  }
}

/** First fit, as in a CMA area that holds no movable pages. */
function carveoutHeap(name: string, region: Segment): PageSource {
  const area = new CmaArea({ name, basePfn: region.pfn, pages: region.pages });
  return {
    allocate(pages) {
      const result = area.allocate(pages, 0);
      if (result.error) return null;
      const segments = [{ pfn: region.pfn + result.page, pages }];
      return { segments, isCma: false, free: () => area.release(result.page, pages) };
    },
  };
}
