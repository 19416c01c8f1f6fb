import { MIB, PAGE_BYTES } from '#core/base/units';
import { KernelError } from '../../engine/kernel-error';
import { Counted } from '../../memory/buffers/counted';
import type { MachineWithMemory } from '../../memory/machine-with-memory';
import type { PageAllocator } from '../../memory/pages/page-allocator';
import type { Allocation } from '../../memory/pages/segment';

/** The addresses that one page table maps. */
const TABLE_SPAN_BYTES = 4 * MIB;
/** LIMA_VM_NUM_PT_PER_BT */
const LIMA_TABLES_PER_BLOCK = 8;

/**
 * The pages behind one address space's directory and tables. Tables come in blocks, on first use,
 * and all stay until the last reference goes. Whatever allocates throws KernelError ENOMEM.
 */
export class TableMemory extends Counted {
  private readonly directory: Allocation;
  private readonly blocks = new Map<number, Allocation>();

  constructor(
    private readonly allocate: (pages: number) => Allocation | null,
    readonly tablesPerBlock: number,
  ) {
    super();
    this.directory = this.take(1);
  }

  get directoryAddress(): number {
    return addressOf(this.directory);
  }

  /** The physical address of the table for this entry of the directory. */
  tableAddress(index: number): number {
    const nth = Math.floor(index / this.tablesPerBlock);
    const block = this.blocks.get(nth) ?? this.take(this.tablesPerBlock);
    this.blocks.set(nth, block);
    return addressOf(block) + (index % this.tablesPerBlock) * PAGE_BYTES;
  }

  /** Allocates every table that these addresses need. */
  cover(address: number, bytes: number): void {
    const endIndex = Math.ceil((address + bytes) / TABLE_SPAN_BYTES);
    for (let index = Math.floor(address / TABLE_SPAN_BYTES); index < endIndex; index++) {
      this.tableAddress(index);
    }
  }

  protected destroy(): void {
    for (const block of this.blocks.values()) block.free();
    this.directory.free();
  }

  private take(pages: number): Allocation {
    const allocation = this.allocate(pages);
    if (!allocation) throw new KernelError('ENOMEM');
    return allocation;
  }
}

function addressOf({ segments }: Allocation): number {
  return segments[0]!.pfn * PAGE_BYTES;
}

/** The vendor driver takes ordinary pages, one for each table. */
export function vendorTableMemory(ram: PageAllocator): TableMemory {
  return new TableMemory((pages) => ram.allocateContiguous(pages), 1);
}

/**
 * A lima_vm. lima calls dma_alloc_wc, which on ARM takes even a single page from CMA. The Mali is
 * behind no System MMU, so that holds whether or not the board has any.
 */
export function limaTableMemory({ memory }: MachineWithMemory, client: string): TableMemory {
  const area = memory.cma.defaultArea;
  const owner = `${client}: GPU page tables`;
  const allocate = (pages: number) =>
    area ? memory.cma.allocate({ area, pages, owner }) : memory.pages.allocateContiguous(pages);
  return new TableMemory(allocate, LIMA_TABLES_PER_BLOCK);
}
