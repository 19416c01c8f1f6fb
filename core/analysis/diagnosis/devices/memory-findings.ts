import { sum } from '../../../base/sum';
import { formatBytes } from '../../../base/units';
import type { AddressRange } from '../../../reading/device-tree/tree';
import { MEMRESERVE, regionText, spanText, type MemoryRegion } from '../../devices/memory-map';
import type { Finding } from '../finding';

type Placed = MemoryRegion & AddressRange;

function isPlaced(region: MemoryRegion): region is Placed {
  return region.start !== null;
}

function endOf({ start, bytes }: AddressRange): number {
  return start + bytes;
}

function sharedBytes(a: AddressRange, b: AddressRange): number {
  return Math.max(0, Math.min(endOf(a), endOf(b)) - Math.max(a.start, b.start));
}

function nameOf({ node }: MemoryRegion): string {
  return node.replace('/reserved-memory/', '');
}

function quote(...regions: MemoryRegion[]): Finding['evidence'] {
  return regions.map((region) => ({ text: regionText(region) }));
}

/** Reserved regions that overlap, lie outside RAM, or cannot fit. The map is sorted by address. */
export function memoryFindings(map: MemoryRegion[]): Finding[] {
  const banks = map.filter(isPlaced).filter(({ use }) => use === 'RAM');
  const reserved = map.filter(({ use }) => use !== 'RAM');
  const placed = reserved.filter(isPlaced);
  if (!banks.length) return overlaps(placed);
  return [
    ...overlaps(placed),
    ...placed.flatMap((region) => outsideRam(region, banks)),
    ...withoutRoom(reserved, banks),
  ];
}

function overlaps(regions: Placed[]): Finding[] {
  const findings: Finding[] = [];
  let furthest: Placed | undefined;
  for (const region of regions) {
    if (furthest && sharedBytes(furthest, region)) findings.push(...overlap(furthest, region));
    if (!furthest || endOf(region) > endOf(furthest)) furthest = region;
  }
  return findings;
}

function overlap(lower: Placed, upper: Placed): Finding[] {
  const hasCma = lower.use === 'CMA' || upper.use === 'CMA';
  // Firmware often reserves a region both ways, for kernels that read only one of them.
  if (!hasCma && [lower.node, upper.node].includes(MEMRESERVE)) return [];
  const shared = { start: upper.start, bytes: sharedBytes(lower, upper) };
  return [
    {
      kind: 'memory.reserved-overlap',
      subject: upper.node === MEMRESERVE ? lower.node : upper.node,
      severity: 'error',
      confidence: 'certain',
      title: `${nameOf(upper)} overlaps ${nameOf(lower)} by ${formatBytes(shared.bytes)}`,
      explanation: `Both claim ${spanText(shared)}, so the user of one can overwrite the other's data.`,
      evidence: quote(lower, upper),
      actions: [
        'Move or shrink one of them, or give it a size and no reg, so that the kernel places it.',
      ],
    },
  ];
}

function outsideRam(region: Placed, banks: Placed[]): Finding[] {
  const outside = region.bytes - sum(banks, (bank) => sharedBytes(bank, region));
  if (outside <= 0) return [];
  const part = outside < region.bytes ? `${formatBytes(outside)} of ` : '';
  return [
    {
      kind: 'memory.reserved-outside-ram',
      subject: region.node,
      severity: 'error',
      confidence: 'likely',
      title: `${part}${nameOf(region)} lies outside RAM`,
      explanation: 'That is by the memory nodes of this tree, which a boot loader may replace.',
      evidence: quote(region, ...banks),
      actions: ['Move the region into RAM, or correct the memory node.'],
    },
  ];
}

/** The kernel places these in the tree's order, but it is the largest that is to be mended. */
function withoutRoom(reserved: MemoryRegion[], banks: Placed[]): Finding[] {
  const placed = reserved.filter(isPlaced);
  const freeIn = (window: AddressRange) =>
    sum(banks, (bank) => sharedBytes(bank, window)) -
    sum(placed, (region) => sharedBytes(region, window));
  const unplaced = reserved.filter((region) => !isPlaced(region));
  let left = sum(banks, freeIn);
  return unplaced
    .sort((a, b) => a.bytes - b.bytes)
    .flatMap((region): Finding[] => {
      const room = Math.max(
        0,
        Math.min(left, ...(region.allowedIn ? [sum(region.allowedIn, freeIn)] : [])),
      );
      // The kernel itself needs some of the RAM.
      if (region.bytes <= room && region.bytes < left) {
        left -= region.bytes;
        return [];
      }
      const where = region.allowedIn ? 'of the RAM in its alloc-ranges' : 'of RAM';
      return [
        {
          kind: region.use === 'CMA' ? 'cma.not-reserved' : 'memory.reserved-outside-ram',
          subject: region.node,
          severity: 'error',
          confidence: 'likely',
          title: `There is no room in RAM for the ${formatBytes(region.bytes)} of ${nameOf(region)}`,
          explanation: `The other regions leave ${formatBytes(room)} ${where}, and the kernel needs some.`,
          evidence: quote(region, ...banks),
          actions: ['Make the region smaller, or correct its alloc-ranges or the memory node.'],
        },
      ];
    });
}
