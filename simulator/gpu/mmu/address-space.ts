import { PAGE_BYTES } from '#core/base/units';
import type { BoardBuffer } from '../../memory/buffers/board-buffer';
import { KernelError } from '../../engine/kernel-error';
import type { Machine } from '../../engine/machine';
import { isContiguous } from '../../memory/pages/segment';
import { AddressAllocator, type AddressLayout } from './address-allocator';
import { ENTRY_FLAG, PageTables } from './page-tables';
import type { TableMemory } from './table-memory';

/** How a driver maps buffers. */
export interface MappingRules {
  readonly layout: AddressLayout;
  /** Page-table entry flags beyond presence and rights. */
  readonly cacheFlags: number;
  readonly hasReadOnlyPages: boolean;
}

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
  private readonly addresses: AddressAllocator;

  constructor(
    private readonly machine: Machine,
    private readonly name: string,
    private readonly rules: MappingRules,
    memory: TableMemory,
  ) {
    this.tables = new PageTables(memory);
    this.addresses = new AddressAllocator(rules.layout);
  }

  map(buffer: BoardBuffer, label: string, wantsWrites: boolean): number {
    const { cacheFlags, hasReadOnlyPages } = this.rules;
    const writable = wantsWrites || !hasReadOnlyPages;
    const rights = ENTRY_FLAG.present | ENTRY_FLAG.read | (writable ? ENTRY_FLAG.write : 0);
    const address = this.addresses.add(buffer.pages, (start) =>
      this.tables.map(start / PAGE_BYTES, buffer.segments, rights | cacheFlags),
    );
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
    this.addresses.remove(address);
    machine.emit({ type: 'mmu.unmap', timeUs: machine.nowUs, mmu: 'mali', space, address, bytes });
  }
}

/** For buffers whose addresses are a library's own business, and are never wrong. */
export const unmappedSpace: AddressSpace = { tables: null, map: () => 0, unmap() {} };

/** With the MMUs off, jobs use physical addresses and nothing stops a stray one. */
export const physicalSpace: AddressSpace = {
  tables: null,
  map({ segments }) {
    if (!isContiguous(segments)) throw new KernelError('EINVAL');
    return segments[0]!.pfn * PAGE_BYTES;
  },
  unmap() {},
};
