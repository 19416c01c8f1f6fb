import type { WalkLevel } from '#core/formats/events/graphics';
import { formatHex, KIB, MIB, PAGE_BYTES } from '#core/base/units';
import { KernelError } from '../../engine/kernel-error';

const DIRECTORY_ENTRIES = 4096;
const TABLE_ENTRIES = 256;
const DIRECTORY_BYTES = 16 * KIB;
const TABLE_BYTES = KIB;

const TYPE_MASK = 0b11;
const TYPE_TABLE = 0b01;

interface PageSize {
  name: string;
  bytes: number;
  type: number;
  accessBit: number;
  readOnlyBit: number;
}

const PAGE_BITS = { accessBit: 1 << 4, readOnlyBit: 1 << 9 };
const SECTION_BITS = { accessBit: 1 << 10, readOnlyBit: 1 << 15 };
const SECTION: PageSize = { name: 'section', bytes: MIB, type: 0b10, ...SECTION_BITS };
const LARGE_PAGE: PageSize = { name: 'large page', bytes: 64 * KIB, type: 0b01, ...PAGE_BITS };
const SMALL_PAGE: PageSize = { name: 'page', bytes: PAGE_BYTES, type: 0b10, ...PAGE_BITS };

/** By an entry's two low bits. */
const SIZES_IN_TABLE = [null, LARGE_PAGE, SMALL_PAGE, SMALL_PAGE];

interface Leaf {
  entry: number;
  size: PageSize;
}

export interface Translation {
  physical: number;
  writable: boolean;
}

/** The two levels of 32-bit entries that an Exynos4 System MMU walks. */
export class PageTable {
  private readonly directory = new Uint32Array(DIRECTORY_ENTRIES);
  /** By directory slot. A slot keeps its table for good. */
  private readonly tables = new Map<number, { address: number; entries: Uint32Array }>();
  private readonly emptySlot: number;

  /**
   * @param base The directory's physical address. The tables follow it.
   * @param sharesEmptyTable Whether unused slots point to one table of zeros, as in later kernels.
   */
  constructor(
    readonly base: number,
    sharesEmptyTable: boolean,
  ) {
    this.emptySlot = sharesEmptyTable ? base + DIRECTORY_BYTES + TYPE_TABLE : 0;
    this.directory.fill(this.emptySlot);
  }

  /** Uses the largest pages that fit. @throws KernelError EADDRINUSE, having mapped nothing. */
  map(address: number, physical: number, bytes: number, writable: boolean): void {
    for (let offset = 0; offset < bytes; offset += PAGE_BYTES) {
      if (this.leafAt(address + offset)) throw new KernelError('EADDRINUSE');
    }
    for (let offset = 0; offset < bytes;) {
      const size = largestFit(address + offset, physical + offset, bytes - offset);
      const flags = size.type | size.accessBit | (writable ? 0 : size.readOnlyBit);
      this.store(address + offset, size, physical + offset + flags);
      offset += size.bytes;
    }
  }

  /** @throws KernelError EINVAL on reaching a page of which the range holds only a part. */
  unmap(address: number, bytes: number): void {
    const end = address + bytes;
    while (address < end) {
      const size = this.leafAt(address)?.size;
      if (size && (address % size.bytes || address + size.bytes > end)) {
        throw new KernelError('EINVAL');
      }
      if (size) this.store(address, size, size === SECTION ? this.emptySlot : 0);
      address += size?.bytes ?? PAGE_BYTES;
    }
  }

  translate(address: number): Translation | null {
    const leaf = this.leafAt(address);
    if (!leaf) return null;
    const { entry, size } = leaf;
    const physical = startOf(entry, size.bytes) + (address % size.bytes);
    return { physical, writable: !(entry & size.readOnlyBit) };
  }

  /** The entries that the hardware reads for this address. */
  walk(address: number): WalkLevel[] {
    const slot = slotOf(address);
    const entry = this.directory[slot]!;
    const meaning = describe(this.leafAt(address));
    if ((entry & TYPE_MASK) !== TYPE_TABLE) return [{ level: 1, index: slot, entry, meaning }];
    const table = `table at ${formatHex(startOf(entry, TABLE_BYTES))}`;
    return [
      { level: 1, index: slot, entry, meaning: table },
      { level: 2, index: indexOf(address), entry: this.tableEntry(address), meaning },
    ];
  }

  private leafAt(address: number): Leaf | null {
    const above = this.directory[slotOf(address)]!;
    if ((above & TYPE_MASK) === SECTION.type) return { entry: above, size: SECTION };
    const entry = this.tableEntry(address);
    const size = SIZES_IN_TABLE[entry & TYPE_MASK];
    return size ? { entry, size } : null;
  }

  private tableEntry(address: number): number {
    return this.tables.get(slotOf(address))?.entries[indexOf(address)] ?? 0;
  }

  private store(address: number, size: PageSize, entry: number): void {
    const slot = slotOf(address);
    if (size === SECTION) {
      this.directory[slot] = entry;
      return;
    }
    const table = this.tables.get(slot) ?? this.addTable(slot);
    this.directory[slot] = table.address + TYPE_TABLE;
    table.entries.fill(entry, indexOf(address), indexOf(address) + size.bytes / PAGE_BYTES);
  }

  private addTable(slot: number) {
    // The first place is that of the shared empty table.
    const address = this.base + DIRECTORY_BYTES + (this.tables.size + 1) * TABLE_BYTES;
    const table = { address, entries: new Uint32Array(TABLE_ENTRIES) };
    this.tables.set(slot, table);
    return table;
  }
}

function slotOf(address: number): number {
  return address >>> 20;
}

function indexOf(address: number): number {
  return (address >>> 12) % TABLE_ENTRIES;
}

function startOf(entry: number, alignBytes: number): number {
  return entry - (entry % alignBytes);
}

function largestFit(address: number, physical: number, remainingBytes: number): PageSize {
  const fits = ({ bytes }: PageSize) =>
    bytes <= remainingBytes && address % bytes === 0 && physical % bytes === 0;
  return [SECTION, LARGE_PAGE].find(fits) ?? SMALL_PAGE;
}

function describe(leaf: Leaf | null): string {
  if (!leaf) return 'not present';
  const { entry, size } = leaf;
  const target = `${size.name} at ${formatHex(startOf(entry, size.bytes))}`;
  return entry & size.readOnlyBit ? `${target}, read-only` : target;
}
