import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { PAGE_BYTES } from '#core/base/units';
import type { Release } from '../memory/buffers/counted';
import { buildScatterList } from '../memory/dma-buf/scatter-list';
import { KernelError } from '../engine/kernel-error';
import type { Machine } from '../engine/machine';
import { Signal } from '#core/base/signal';
import type { Segment } from '../memory/pages/segment';
import { IovaAllocator, type IovaRange } from './sysmmu/iova-allocator';
import { PageTable } from './sysmmu/page-table';

export interface DmaMapping {
  /** What a driver writes to its device. */
  address: number;
  unmap: Release;
}

/** The addresses that one or more masters use: translated, or physical without a System MMU. */
export class DmaSpace {
  readonly pageTable: PageTable | null;
  readonly onUnmapped = new Signal();
  private readonly addresses: IovaAllocator;

  constructor(
    private readonly machine: Machine,
    readonly name: string,
    pageTableBase: number,
    range: IovaRange,
  ) {
    const { profile } = machine;
    const sharesEmptyTable = kernelAtLeast(profile, 3, 16);
    this.pageTable = profile.systemMmu ? new PageTable(pageTableBase, sharesEmptyTable) : null;
    this.addresses = new IovaAllocator(profile, range);
  }

  /**
   * Without a System MMU, the address is that of the first segment, whatever follows it.
   * @throws KernelError ENOMEM when no range of addresses is free.
   */
  map(segments: readonly Segment[], label: string, writable = true): DmaMapping {
    const { machine, pageTable, name } = this;
    if (!pageTable) return { address: (segments[0]?.pfn ?? 0) * PAGE_BYTES, unmap: () => {} };

    const pages = segments.reduce((sum, segment) => sum + segment.pages, 0);
    const address = this.addresses.allocate(pages);
    if (address === null) throw new KernelError('ENOMEM');
    let bytes = 0;
    for (const piece of buildScatterList(segments, { name })) {
      pageTable.map(address + bytes, piece.address, piece.bytes, writable);
      bytes += piece.bytes;
    }
    const range = { mmu: 'sysmmu', space: name, address, bytes } as const;
    machine.emit({ type: 'mmu.map', timeUs: machine.nowUs, ...range, label, writable });
    const unmap = () => {
      pageTable.unmap(address, bytes);
      this.addresses.release(address, pages);
      machine.emit({ type: 'mmu.unmap', timeUs: machine.nowUs, ...range });
      this.onUnmapped.send();
    };
    return { address, unmap };
  }

  /** The CPU's time to map this many pages. */
  mapCostUs(pages: number): number {
    return this.pageTable ? pages * this.machine.profile.timing.sysmmuMapPerPageUs.value : 0;
  }
}
