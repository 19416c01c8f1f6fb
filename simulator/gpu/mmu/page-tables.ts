import type { WalkLevel } from '#core/formats/events/graphics';
import { formatHex, PAGE_BYTES } from '#core/base/units';
import type { Segment } from '../../memory/pages/segment';
import type { TableMemory } from './table-memory';

export const ENTRY_FLAG = { present: 0x1, read: 0x2, write: 0x4 } as const;

const PAGE_SHIFT = 12;
const INDEX_BITS = 10;
const ENTRIES = 1 << INDEX_BITS;
const INDEX_MASK = ENTRIES - 1;
const REMEMBERED_UNMAPS = 16;

export type Access = 'read' | 'write';

/** The address of the table or page that an entry points to. */
export function addressIn(entry: number): number {
  return entry - (entry % PAGE_BYTES);
}

/** A directory and its tables as the Mali's MMUs read them. */
export class PageTables {
  readonly directoryAddress: number;
  private readonly directory = new Uint32Array(ENTRIES);
  private readonly tablesByAddress = new Map<number, Uint32Array>();
  private readonly recentUnmaps: { firstPage: number; endPage: number }[] = [];
  /** Counts the unmaps. While it stays the same, whatever could be reached still can. */
  generation = 0;

  /** Takes over the caller's reference to the memory. */
  constructor(readonly memory: TableMemory) {
    this.directoryAddress = memory.directoryAddress;
  }

  /** @throws KernelError ENOMEM, with nothing mapped, if there is no page for a table. */
  map(firstPage: number, segments: readonly Segment[], flags: number): void {
    const endPage = segments.reduce((end, { pages }) => end + pages, firstPage);
    for (let index = firstPage >> INDEX_BITS; index << INDEX_BITS < endPage; index++) {
      if (this.directory[index] === 0) this.addBlockAround(index);
    }
    let page = firstPage;
    let table = this.tableOf(page)!;
    for (const { pfn, pages } of segments) {
      for (let frame = pfn; frame < pfn + pages; frame++, page++) {
        if ((page & INDEX_MASK) === 0) table = this.tableOf(page)!;
        table[page & INDEX_MASK] = (frame << PAGE_SHIFT) | flags;
      }
    }
  }

  unmap(firstPage: number, pages: number): void {
    const endPage = firstPage + pages;
    for (let page = firstPage; page < endPage; page = (page | INDEX_MASK) + 1) {
      const index = page & INDEX_MASK;
      this.tableOf(page)?.fill(0, index, index + endPage - page);
    }
    this.recentUnmaps[this.generation++ % REMEMBERED_UNMAPS] = { firstPage, endPage };
  }

  /** True only if none of these pages has been unmapped since that generation. */
  isIntactSince(generation: number, firstPage: number, endPage: number): boolean {
    if (this.generation - generation > REMEMBERED_UNMAPS) return false;
    for (let nth = generation; nth < this.generation; nth++) {
      const unmapped = this.recentUnmaps[nth % REMEMBERED_UNMAPS]!;
      if (unmapped.firstPage < endPage && firstPage < unmapped.endPage) return false;
    }
    return true;
  }

  /** The first of these pages whose walk fails, or null. */
  firstDeniedPage(firstPage: number, endPage: number, access: Access): number | null {
    const needed = ENTRY_FLAG.present | ENTRY_FLAG[access];
    for (let page = firstPage; page < endPage;) {
      const table = this.tableOf(page);
      if (!table) return page;
      const tableEnd = Math.min(endPage, (page | INDEX_MASK) + 1);
      for (; page < tableEnd; page++) {
        if ((table[page & INDEX_MASK]! & needed) !== needed) return page;
      }
    }
    return null;
  }

  isMapped(address: number): boolean {
    const page = Math.floor(address / PAGE_BYTES);
    return this.firstDeniedPage(page, page + 1, 'read') === null;
  }

  /** The entries on the way to an address, as far as they go. */
  walk(address: number): WalkLevel[] {
    const page = Math.floor(address / PAGE_BYTES);
    const directoryIndex = page >> INDEX_BITS;
    const directoryEntry = this.directory[directoryIndex]!;
    const first = { level: 1, index: directoryIndex, entry: directoryEntry };
    const table = this.tableOf(page);
    if (!table) return [{ ...first, meaning: 'not present' }];
    const entry = table[page & INDEX_MASK]!;
    return [
      { ...first, meaning: `table at ${formatHex(addressIn(directoryEntry))}` },
      { level: 2, index: page & INDEX_MASK, entry, meaning: describePage(entry) },
    ];
  }

  free(): void {
    this.memory.put();
  }

  private tableOf(page: number): Uint32Array | undefined {
    const entry = this.directory[page >> INDEX_BITS]!;
    return entry & ENTRY_FLAG.present ? this.tablesByAddress.get(addressIn(entry)) : undefined;
  }

  private addBlockAround(index: number): void {
    const { tablesPerBlock } = this.memory;
    const firstIndex = index - (index % tablesPerBlock);
    for (let nth = firstIndex; nth < firstIndex + tablesPerBlock; nth++) {
      const address = this.memory.tableAddress(nth);
      this.tablesByAddress.set(address, new Uint32Array(ENTRIES));
      this.directory[nth] = address + ENTRY_FLAG.present;
    }
  }
}

function describePage(entry: number): string {
  if (!(entry & ENTRY_FLAG.present)) return 'not present';
  const rights = entry & ENTRY_FLAG.write ? 'read-write' : 'read-only';
  return `page at ${formatHex(addressIn(entry))}, ${rights}`;
}
