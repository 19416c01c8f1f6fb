import { GIB, PAGE_BYTES } from '#core/base/units';
import type { BoardBuffer } from '../../memory/buffers/board-buffer';
import { FIRST_OFFSET_PAGE, VmaOffsetManager } from '../../memory/drm/vma-offset-manager';
import { KernelError } from '../../engine/kernel-error';
import type { Machine } from '../../engine/machine';
import type { PageAllocator } from '../../memory/pages/page-allocator';
import { isContiguous } from '../../memory/pages/segment';
import { ENTRY_FLAG, PageTables } from './page-tables';

export const ADDRESS_SPACE_BYTES = 4 * GIB;

/** Left unmapped after each buffer, so that an overrun faults before it reaches a neighbour. */
const GUARD_PAGES = 1;

/** The addresses at which one client's jobs see its buffers. */
export interface AddressSpace {
  /** Null when the MMUs are off. */
  readonly tables: PageTables | null;
  /** Returns the buffer's GPU address. */
  map(buffer: BoardBuffer, label: string, writable: boolean): number;
  unmap(address: number, bytes: number): void;
}

export class PagedSpace implements AddressSpace {
  readonly tables: PageTables;
  /** Best fit from 0x10000000 up, as for mmap offsets. */
  private readonly addresses = new VmaOffsetManager<true>(
    ADDRESS_SPACE_BYTES / PAGE_BYTES - FIRST_OFFSET_PAGE,
  );

  constructor(
    private readonly machine: Machine,
    ram: PageAllocator,
    private readonly name: string,
    private readonly cacheFlags: number,
  ) {
    this.tables = new PageTables(ram);
  }

  map(buffer: BoardBuffer, label: string, writable: boolean): number {
    const page = this.addresses.add(true, buffer.pages + GUARD_PAGES);
    if (page === null) throw new KernelError('ENOSPC');
    const rights = ENTRY_FLAG.present | ENTRY_FLAG.read | (writable ? ENTRY_FLAG.write : 0);
    try {
      this.tables.map(page, buffer.segments, rights | this.cacheFlags);
    } catch (error) {
      this.addresses.remove(page);
      throw error;
    }
    const address = page * PAGE_BYTES;
    this.machine.emit({
      type: 'mmu.map',
      timeUs: this.machine.nowUs,
      mmu: 'mali',
      space: this.name,
      address,
      bytes: buffer.bytes,
      label,
      writable,
    });
    return address;
  }

  unmap(address: number, bytes: number): void {
    const { machine, name: space } = this;
    this.tables.unmap(address / PAGE_BYTES, bytes / PAGE_BYTES);
    this.addresses.remove(address / PAGE_BYTES);
    machine.emit({ type: 'mmu.unmap', timeUs: machine.nowUs, mmu: 'mali', space, address, bytes });
  }
}

/** With the MMUs off, jobs use physical addresses and nothing stops a stray one. */
export const physicalSpace: AddressSpace = {
  tables: null,
  map({ segments }) {
    if (!isContiguous(segments)) throw new KernelError('EINVAL');
    return segments[0]!.pfn * PAGE_BYTES;
  },
  unmap() {},
};
