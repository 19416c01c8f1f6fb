import { KIB, PAGE_BYTES } from '../../base/units';

// The page allocator's dump, which follows an OOM kill or a failed allocation.

/** These bits of a GFP mask have never moved. */
const GFP_HIGHMEM = 0x2;
const GFP_MOVABLE = 0x8;

const REQUEST = /(?:gfp_mask=|mode:)0x([\da-f]+)/;
const ORDER = /\border[=:](\d+)/;
/** A zone's counters reach to the next zone's, wherever mail has wrapped them. */
const ZONE = /\b(DMA(?:32)?|Normal|HighMem|Movable) free:(\d+)kB((?:(?! free:)[^])*)/g;
const TOTALS = /\bfree:(\d+) (?:(?!kB)[^]){0,300}?free_cma:(\d+)\b/;
const BLOCKS = /(\d+)\*(\d+)kB(?:\s\(([A-Z]+)\))?/g;

export interface PageRequest {
  order: number;
  /** Only such a request can be served from CMA. */
  isMovable: boolean;
  mayUseHighMem: boolean;
}

export interface Zone {
  /** Undefined where the dump has only the totals. */
  name?: string;
  freeBytes: number;
  freeCmaBytes: number;
  /** Below this watermark, the zone serves no ordinary request. */
  minBytes: number;
  /** The largest free block outside CMA, where the dump lists the blocks with their types. */
  largestOtherBytes?: number;
}

/** Reads "invoked oom-killer" and "page allocation failure" lines. */
export function readPageRequest(text: string): PageRequest | undefined {
  const [mask, order] = [REQUEST.exec(text)?.[1], ORDER.exec(text)?.[1]];
  if (mask === undefined || order === undefined) return undefined;
  const flags = parseInt(mask, 16);
  return {
    order: Number(order),
    isMovable: (flags & GFP_MOVABLE) !== 0,
    mayUseHighMem: (flags & GFP_HIGHMEM) !== 0,
  };
}

function largestOutsideCma(dump: string, zone: string): number | undefined {
  const list = new RegExp(String.raw`\b${zone}: (\d+\*[^=]*)=`).exec(dump)?.[1];
  if (!list?.includes('(')) return undefined;
  const others = [...list.matchAll(BLOCKS)].filter(
    ([, count, , types]) => count !== '0' && types !== 'C',
  );
  return Math.max(0, ...others.map(([, , kib]) => Number(kib) * KIB));
}

export function readZones(dump: string): Zone[] {
  const zones = [...dump.matchAll(ZONE)].map(([, name = '', free, rest = '']) => {
    const bytesOf = (field: string) =>
      Number(new RegExp(`\\b${field}:(\\d+)kB`).exec(rest)?.[1] ?? 0) * KIB;
    return {
      name,
      freeBytes: Number(free) * KIB,
      freeCmaBytes: bytesOf('free_cma'),
      minBytes: bytesOf('min'),
      largestOtherBytes: largestOutsideCma(dump, name),
    };
  });
  const [, free, freeCma] = TOTALS.exec(dump) ?? [];
  if (zones.length || !free) return zones;
  return [
    {
      freeBytes: Number(free) * PAGE_BYTES,
      freeCmaBytes: Number(freeCma) * PAGE_BYTES,
      minBytes: 0,
    },
  ];
}
