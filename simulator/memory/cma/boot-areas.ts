import { PageRuns } from '#core/base/page-runs';
import type { PageRun } from '#core/formats/events/memory';
import { placeCmaAreas } from '#core/formats/profile/cma-layout';
import type { Profile } from '#core/formats/profile/schema';
import { bytesToPages, PAGE_BYTES, totalPages } from '#core/base/units';
import { orderOf } from '../pages/segment';
import { CmaArea, type CmaAreaOptions } from './cma-area';

export const ATOMIC_POOL_OWNER = 'atomic pool';
const UNKNOWN_OWNER = 'held at the start';

export interface BootedArea {
  area: CmaArea;
  isDefault: boolean;
  devices: string[];
  /** What is taken before the first step, with its owners. */
  runs: PageRun[];
}

/** The alignment that the DMA layer and the CMA heap ask for. */
export function cmaAlignOrder(profile: Profile, pages: number): number {
  return Math.min(orderOf(pages), profile.cma.maxAlignOrder);
}

/** The profile's areas as they stand after boot. One of size 0 is disabled, and left out. */
export function bootCmaAreas(profile: Profile): BootedArea[] {
  const bases = placeCmaAreas(profile);
  return profile.cma.areas.flatMap(({ name, bytes, devices, bootAllocations, held }, index) => {
    const base = bases[index];
    if (bytes === 0 || base == null) return [];
    const place = { name, basePfn: base / PAGE_BYTES, pages: bytes / PAGE_BYTES };
    const isDefault = index === 0;
    const atomicPool = { owner: ATOMIC_POOL_OWNER, bytes: profile.cma.atomicPoolBytes };
    const requests = isDefault ? [atomicPool, ...bootAllocations] : bootAllocations;
    const expected = allocateInOrder(profile, place, requests);
    const runs = held ? withOwners(held, expected, place.pages) : expected;
    return [{ area: new CmaArea({ ...place, usedRuns: runs }), isDefault, devices, runs }];
  });
}

function allocateInOrder(
  profile: Profile,
  place: CmaAreaOptions,
  requests: { owner: string; bytes: number }[],
): PageRun[] {
  const area = new CmaArea(place);
  return requests.flatMap(({ owner, bytes }) => {
    const pages = bytesToPages(bytes);
    const { page } = area.allocate(pages, cmaAlignOrder(profile, pages));
    return page === null ? [] : { page, pages, owner };
  });
}

/**
 * The held pages that lie in the area, in order and each once. A bitmap names no owners, so they
 * are the profile's where it foresaw exactly these pages. Else only the atomic pool is named,
 * since it always comes first.
 */
function withOwners(held: PageRun[], expected: PageRun[], areaPages: number): PageRun[] {
  const area = { page: 0, pages: areaPages };
  const free = new PageRuns(new PageRuns(held).gapsIn(area));
  const confirmed = expected.filter((run) => free.within(run).length === 0);
  const isAsExpected =
    confirmed.length === expected.length && areaPages - free.usedPages === totalPages(expected);
  if (isAsExpected) return expected;

  const pool = confirmed.filter(({ owner }) => owner === ATOMIC_POOL_OWNER);
  const unnamed = new PageRuns([...free.list(), ...pool]).gapsIn(area);
  return [...pool, ...unnamed.map((run) => ({ ...run, owner: UNKNOWN_OWNER }))];
}
