import { recall } from '#core/base/bounded-map';
import { groupBy } from '#core/base/group-by';
import { formatHex, PAGE_BYTES } from '#core/base/units';
import type { ListedBuffer } from '#core/reading/bufinfo';
import type { ScanLine } from './holder-scanner';

const EXYNOS_BO_NONCONTIG = 1;
/** What the DRM core exports for any driver. */
const DRM_EXPORTER = 'drm';

export interface Reference {
  pid: number;
  kind: 'fd' | 'mapping' | 'handle';
  /** "fd 5" */
  text: string;
  isLimas?: boolean;
}

/** One buffer, with every reference that a scan found to it. */
export interface FoundBuffer {
  /** The same in each scan. */
  key: string;
  bytes: number;
  pfn: number | null;
  /** These two are null for a GEM object that is not known to have a dma-buf. */
  inode: number | null;
  exporter: string | null;
  /** The driver or the way that it is mapped shows that its pages lie in a row. */
  isContiguous: boolean;
  references: Reference[];
}

type Sighting = Omit<FoundBuffer, 'key' | 'references'> & { key?: string; reference: Reference };

function sightingOf({ kind, values, text }: ScanLine): Sighting | null {
  const [pid = 0, number = 0, inode = 0, bytes = 0, pfn = 0, extra = 0] = values;
  const buffer = { bytes, pfn: pfn || null, inode: inode || null, exporter: text || null };
  switch (kind) {
    case 'fd':
      return { ...buffer, isContiguous: false, reference: { pid, kind, text: `fd ${number}` } };
    case 'handle':
    case 'lima-handle': {
      const isLimas = kind === 'lima-handle';
      const name = `${isLimas ? 'lima handle' : 'handle'} ${number}`;
      const isContiguous = !inode && !(extra & EXYNOS_BO_NONCONTIG);
      const reference = { pid, kind: 'handle', text: name, isLimas } as const;
      return { ...buffer, key: `handle ${pid} ${number}`, isContiguous, reference };
    }
    case 'mapping': {
      // Exynos maps from offset 0, and pagemap hides a mapping that is one range of page frames.
      const isFromStart = extra === 0;
      const reference = { pid, kind, text: `mapping at ${formatHex(number)}` } as const;
      const place = { pfn: isFromStart ? buffer.pfn : null, isContiguous: isFromStart && !pfn };
      return { ...buffer, ...place, key: String(number), reference };
    }
    default:
      return null;
  }
}

/** A mapping through a DRM file that tells nothing of its buffer but the size. */
function isNameless({ reference, inode, pfn }: Sighting): boolean {
  return reference.kind === 'mapping' && inode === null && pfn === null;
}

/**
 * Joins the lines of a scan into buffers: by page frame where that is known, and else by inode.
 * @param listed The dma-bufs of bufinfo, by inode.
 */
export function findBuffers(lines: ScanLine[], listed: Map<number, ListedBuffer>): FoundBuffer[] {
  const processes = lines.filter(({ kind }) => kind === 'process');
  const stackOf = new Map(processes.map(({ values: [pid, stack] }) => [pid, stack]));
  // A scan that looks less deep leaves the handles as they were, also of what has gone since.
  const sightings = lines
    .flatMap((line) => sightingOf(line) ?? [])
    .filter(({ reference: { pid, isLimas }, inode }) => {
      return stackOf.has(pid) && (!isLimas || listed.has(inode ?? 0));
    });
  const pfnOf = new Map(
    sightings.flatMap(({ inode, pfn }) => (inode && pfn ? [[inode, pfn]] : [])),
  );

  const buffers = new Map<string, FoundBuffer>();
  const add = (key: string, { reference, ...seen }: Sighting) => {
    const buffer = buffers.get(key) ?? { ...seen, key, references: [] };
    const inList = listed.get(seen.inode ?? 0);
    buffer.bytes = Math.max(buffer.bytes, seen.bytes, inList?.bytes ?? 0);
    buffer.pfn ??= seen.pfn;
    buffer.inode ??= seen.inode;
    buffer.exporter ??= seen.exporter ?? inList?.exporter ?? null;
    buffer.isContiguous ||= seen.isContiguous;
    buffer.references.push(reference);
    buffers.set(key, buffer);
  };
  for (const seen of sightings.filter((one) => !isNameless(one))) {
    const pfn = seen.pfn ?? pfnOf.get(seen.inode ?? 0);
    add(pfn ? `page ${pfn}` : seen.inode ? `inode ${seen.inode}` : seen.key!, seen);
  }
  for (const mappings of groupBy(sightings.filter(isNameless), (one) => `${one.reference.pid}`)) {
    const { pid } = mappings[0].reference;
    const unmapped = [...buffers.values()].filter((buffer) => isGemOf(buffer, pid));
    unmapped.sort((a, b) => a.bytes - b.bytes);
    for (const seen of mappings.sort((a, b) => b.bytes - a.bytes)) {
      const index = unmapped.findIndex(({ bytes }) => bytes >= seen.bytes);
      const [own] = index < 0 ? [] : unmapped.splice(index, 1);
      // A forked child has its parent's mappings at the same addresses, and the same stack.
      const key = own?.key ?? `mapping ${stackOf.get(pid)} ${seen.key}`;
      add(key, own ? { ...seen, isContiguous: false } : seen);
    }
  }
  return withExports([...buffers.values()], listed);
}

function isGemOf({ references, pfn, inode, exporter }: FoundBuffer, pid: number): boolean {
  const isGem = inode === null || (exporter === DRM_EXPORTER && pfn !== null);
  return isGem && references.some((reference) => reference.pid === pid);
}

/** A handle does not tell of its object's dma-buf, so one that nothing else explains goes by size. */
function withExports(buffers: FoundBuffer[], listed: Map<number, ListedBuffer>): FoundBuffer[] {
  const inodes = new Set(buffers.map(({ inode }) => inode));
  const exportsBySize = new Map<number, number[]>();
  for (const [inode, { exporter, bytes }] of listed) {
    if (exporter !== DRM_EXPORTER || inodes.has(inode)) continue;
    recall(exportsBySize, bytes, () => []).push(inode);
  }
  for (const buffer of buffers) buffer.inode ??= exportsBySize.get(buffer.bytes)?.shift() ?? null;
  return buffers;
}

/** What a board's survey tells of its CMA. */
export interface CmaLayout {
  areas: { name: string; basePfn: number | null; pages: number }[];
  heaps: string[];
  hasSystemMmu: boolean;
}

export function isCmaHeap(exporter: string | null, { areas, heaps }: CmaLayout): boolean {
  const names = [...areas.map(({ name }) => name), ...heaps, 'cma_heap'];
  return exporter !== null && names.includes(exporter) && !exporter.startsWith('system');
}

/** "perhaps" is for a buffer that is known only by a mapping. */
export function liesInCma(buffer: FoundBuffer, layout: CmaLayout): 'yes' | 'no' | 'perhaps' {
  const { pfn, exporter, bytes, isContiguous, references } = buffer;
  if (isCmaHeap(exporter, layout)) return 'yes';
  if (pfn !== null && layout.areas.every(({ basePfn }) => basePfn !== null)) {
    const isInside = layout.areas.some((area) => {
      return pfn >= area.basePfn! && pfn < area.basePfn! + area.pages;
    });
    return isInside ? 'yes' : 'no';
  }
  // The DMA layer takes a single page from the page allocator.
  if (bytes <= PAGE_BYTES || exporter?.startsWith('system')) return 'no';
  if (pfn !== null) return isContiguous || !layout.hasSystemMmu ? 'yes' : 'no';
  if (!isContiguous) return 'no';
  return references.every(({ kind }) => kind === 'mapping') ? 'perhaps' : 'yes';
}
