import { formatBytes } from '../../base/units';
import {
  joinCells,
  type AddressRange,
  type DeviceTree,
  type TreeNode,
} from '../../reading/device-tree/tree';

export interface MemoryRegion {
  /** Its node's path, or "/memreserve/". */
  node: string;
  /** "CMA" is lent to movable pages, and "no-map" is hidden from the kernel. */
  use: 'RAM' | 'CMA' | 'no-map' | 'reserved';
  /** Null where the kernel chooses the place at boot. */
  start: number | null;
  bytes: number;
  /** Where the kernel may put it, if the tree limits that. */
  allowedIn?: AddressRange[];
}

export const MEMRESERVE = '/memreserve/';

/** RAM and what is reserved, by address. There is no RAM where the tree leaves it to the boot loader. */
export function memoryMapOf(tree: DeviceTree): MemoryRegion[] {
  const banks = tree.root.children.filter(
    (node) => node.isEnabled && (node.strings('device_type')[0] ?? node.baseName) === 'memory',
  );
  const reserved = tree.at('/reserved-memory')?.children.filter((node) => node.isEnabled) ?? [];
  const regions: MemoryRegion[] = [
    ...banks.flatMap((node) =>
      node.ranges('reg').map((range) => ({ node: node.path, use: 'RAM' as const, ...range })),
    ),
    ...tree.reservations.map((range) => ({ node: MEMRESERVE, use: 'reserved' as const, ...range })),
    ...reserved.flatMap(regionsOf),
  ];
  const placeOf = ({ start }: MemoryRegion) => start ?? Number.MAX_VALUE;
  return regions.filter(({ bytes }) => bytes > 0).sort((a, b) => placeOf(a) - placeOf(b));
}

function regionsOf(node: TreeNode): MemoryRegion[] {
  const use = node.has('no-map') ? 'no-map' : node.has('reusable') ? 'CMA' : 'reserved';
  if (node.has('reg')) return node.ranges('reg').map((one) => ({ node: node.path, use, ...one }));
  const limits = node.has('alloc-ranges') && { allowedIn: node.ranges('alloc-ranges') };
  return [{ node: node.path, use, start: null, bytes: joinCells(node.cells('size')), ...limits }];
}

/** "0x60000000-0x60ffffff" */
export function spanText({ start, bytes }: Pick<MemoryRegion, 'start' | 'bytes'>): string {
  if (start === null) return 'placed at boot';
  const hex = (address: number) => `0x${address.toString(16).padStart(8, '0')}`;
  return `${hex(start)}-${hex(start + bytes - 1)}`;
}

export function regionText(region: MemoryRegion): string {
  return `${region.node}: ${spanText(region)}, ${formatBytes(region.bytes)}, ${region.use}`;
}
