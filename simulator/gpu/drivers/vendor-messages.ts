import type { WalkLevel } from '#core/formats/events/graphics';
import { formatHex, KIB } from '#core/base/units';
import type { GpuAllocator } from '../memory/allocators';
import { addressIn, ENTRY_FLAG, type Access } from '../mmu/page-tables';

const ADDRESS_DIGITS = 8;

interface Fault {
  address: number;
  access: Access;
  unit: string;
  pageTableBase: number;
  walk: WalkLevel[];
}

/** Which bus id stands for which part of a core is not published, so every fault has 0. */
export function faultLines({ address, access, unit, pageTableBase, walk }: Fault): string[] {
  const [directoryEntry = 0, tableEntry] = walk.map(({ entry }) => entry ?? 0);
  const base = pageTableBase.toString(16).toUpperCase().padStart(ADDRESS_DIGITS, '0');
  const table = formatHex(addressIn(directoryEntry));
  return [
    `Page fault detected at ${formatHex(address)} from bus id 0 of type ${access} on ${unit}`,
    `Active page directory at 0x${base}`,
    `Info from page table for VA ${formatHex(address)}:`,
    `DTE entry: PTE at ${table} marked as ${presence(directoryEntry)}`,
    `PTE entry: ${tableEntry === undefined ? 'Not present' : describePage(tableEntry)}`,
  ];
}

export function osLimitLine({ usedBytes, limitBytes }: GpuAllocator): string {
  return (
    `Out of memory. Mali memory allocated: ${kilobytes(usedBytes)} ` +
    `Configured maximum OS memory usage: ${kilobytes(limitBytes)}`
  );
}

export function allocationFailedLine(bytes: number): string {
  return `Memory allocate failed, could not allocate size ${kilobytes(bytes)}.`;
}

function kilobytes(bytes: number): string {
  return `${Math.floor(bytes / KIB)} kB`;
}

function presence(entry: number): string {
  return entry & ENTRY_FLAG.present ? 'present' : 'not present';
}

function describePage(entry: number): string {
  const words = [`Page at ${formatHex(addressIn(entry))},`, presence(entry)];
  if (entry & ENTRY_FLAG.read) words.push('readable');
  if (entry & ENTRY_FLAG.write) words.push('writable');
  return words.join(' ');
}
