import type { PageRun } from '#core/formats/events/memory';
import { placeCmaAreas } from '#core/formats/profile/cma-layout';
import type { Profile } from '#core/formats/profile/schema';
import { bytesToPages, PAGE_BYTES } from '#core/base/units';
import { orderOf } from '../pages/segment';
import { CmaArea } from './cma-area';

export const ATOMIC_POOL_OWNER = 'atomic pool';

export interface BootedArea {
  area: CmaArea;
  isDefault: boolean;
  devices: string[];
  /** What was taken at boot, with its owners. */
  runs: PageRun[];
}

/** The alignment that the DMA layer and the CMA heap ask for. */
export function cmaAlignOrder(profile: Profile, pages: number): number {
  return Math.min(orderOf(pages), profile.cma.maxAlignOrder);
}

/** The profile's areas as they stand after boot. One of size 0 is disabled, and left out. */
export function bootCmaAreas(profile: Profile): BootedArea[] {
  const bases = placeCmaAreas(profile);
  return profile.cma.areas.flatMap(({ name, bytes, devices, bootAllocations }, index) => {
    const base = bases[index];
    if (bytes === 0 || base == null) return [];
    const area = new CmaArea({ name, basePfn: base / PAGE_BYTES, pages: bytes / PAGE_BYTES });
    const isDefault = index === 0;
    const atomicPool = { owner: ATOMIC_POOL_OWNER, bytes: profile.cma.atomicPoolBytes };
    const runs: PageRun[] = [];
    for (const request of isDefault ? [atomicPool, ...bootAllocations] : bootAllocations) {
      const pages = bytesToPages(request.bytes);
      const { page } = area.allocate(pages, cmaAlignOrder(profile, pages));
      if (page !== null) runs.push({ page, pages, owner: request.owner });
    }
    return [{ area, isDefault, devices, runs }];
  });
}
