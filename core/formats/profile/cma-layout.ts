import { MIB } from '../../base/units';
import { kernelAtLeast } from './kernel-version';
import type { Profile } from './schema';

/** An area's base and size are multiples of one page block. */
export const CMA_GRANULE_BYTES = 4 * MIB;

/** The RAM that a 32-bit ARM kernel maps directly, with the default split and vmalloc size. */
export function lowMemoryBytes(profile: Profile): number {
  return (kernelAtLeast(profile, 4, 3) ? 768 : 760) * MIB;
}

export interface Region {
  base: number;
  bytes: number;
}

export function regionsOverlap(a: Region, b: Region): boolean {
  return Math.max(a.base, b.base) < Math.min(a.base + a.bytes, b.base + b.bytes);
}

/**
 * The base of each CMA area, in the profile's order, or null for one that fits nowhere. An area
 * with no base of its own goes as high as it fits, and the default area is placed last.
 */
export function placeCmaAreas(profile: Profile): (number | null)[] {
  const { areas } = profile.cma;
  const bases = areas.map((area) => area.base ?? null);
  const taken: Region[] = [...profile.memory.carveouts];
  for (const { base, bytes } of areas) {
    if (base !== undefined) taken.push({ base, bytes });
  }
  const [defaultArea, ...others] = areas.entries();
  for (const [index, area] of defaultArea ? [...others, defaultArea] : []) {
    if (area.base !== undefined) continue;
    const base = highestFit(profile, area.bytes, taken);
    bases[index] = base;
    if (base !== null) taken.push({ base, bytes: area.bytes });
  }
  return bases;
}

/** The highest base in RAM for a region that overlaps none of those taken. */
export function highestFit(profile: Profile, bytes: number, taken: Region[]): number | null {
  const { memory } = profile;
  // CMA could not use high memory before 3.17.
  const reach = kernelAtLeast(profile, 3, 17) ? memory.bytes : lowMemoryBytes(profile);
  let end = memory.base + Math.min(memory.bytes, reach);
  for (;;) {
    const base = Math.floor((end - bytes) / CMA_GRANULE_BYTES) * CMA_GRANULE_BYTES;
    // The kernel's own image lies at the start of RAM.
    if (base <= memory.base) return null;
    const overlapping = taken.find((region) => regionsOverlap(region, { base, bytes }));
    if (!overlapping) return base;
    end = overlapping.base;
  }
}
