import type { BenchEvent } from '#core/formats/events/index';
import { CMA_GRANULE_BYTES } from '#core/formats/profile/cma-layout';
import { UserError } from '#core/base/errors';
import type { Profile } from '#core/formats/profile/schema';
import { withCmaBytes } from '#core/formats/profile/with-cma-size';
import { alignUp, PAGE_BYTES, totalPages } from '#core/base/units';
import type { Workload } from '#core/formats/workload/schema';
import { bootCmaAreas } from '../../memory/cma/boot-areas';
import { simulateWorkload } from '../../run/simulate';
import type { AreaStart, CmaDemand } from '../replay/demand';
import { ReplayedArea } from '../replay/replayed-area';
import { MAX_AREA_PAGES } from '../replay/area-start';
import type { Replay } from './size-sweep';

/** The kernel's own allocations cannot use CMA, and need the rest. */
const MAX_SHARE_OF_RAM = 0.75;

export function replayOfDemand(start: AreaStart, demand: CmaDemand[]): Replay {
  return {
    largestBytes: MAX_AREA_PAGES * PAGE_BYTES,
    at(bytes) {
      const replayed = new ReplayedArea({ ...start, pages: bytes / PAGE_BYTES });
      let failures = replayed.runsLeftOut;
      let peakPages = replayed.area.usedPages;
      // Until something fails, first fit places the same whatever the size.
      let leastPages = start.held.reduce((end, run) => Math.max(end, run.page + run.pages), 0);
      for (const entry of demand) {
        if (entry.kind === 'release') {
          replayed.release(entry);
          continue;
        }
        const { page } = replayed.request(entry);
        if (page === null) failures++;
        leastPages = Math.max(leastPages, (page ?? Infinity) + entry.pages);
        peakPages = Math.max(peakPages, replayed.area.usedPages);
      }
      return { failures, peakPages, leastPages };
    },
  };
}

/** Boots the simulated board with each `cma=`, and runs the workload on it. */
export function replayOfWorkload(workload: Workload, profile: Profile, seed: number): Replay {
  const largestBytes = largestCmaBytes(profile);
  const bootRuns = (bytes: number) => bootCmaAreas(withCmaBytes(profile, bytes))[0]?.runs ?? [];
  const bootAllocations = bootRuns(largestBytes).length;
  const name = profile.cma.areas[0]?.name;
  return {
    largestBytes,
    at(bytes) {
      const booted = bootRuns(bytes);
      let failures = bootAllocations - booted.length;
      let usedPages = totalPages(booted);
      let peakPages = usedPages;
      let largestPages = 0;
      const onEvent = (event: BenchEvent) => {
        if (event.type === 'cma.release' && event.area === name) usedPages -= event.pages;
        if (event.type !== 'cma.alloc' || event.area !== name) return;
        if (event.error) failures++;
        else usedPages += event.pages;
        peakPages = Math.max(peakPages, usedPages);
        largestPages = Math.max(largestPages, event.pages);
      };
      simulateWorkload({ workload, profile: withCmaBytes(profile, bytes), seed, onEvent });
      return { failures, peakPages, leastPages: Math.max(peakPages, largestPages) };
    },
  };
}

/** The largest `cma=` with which this board is of any use. */
export function largestCmaBytes(profile: Profile): number {
  let bytes = alignUp(profile.memory.bytes * MAX_SHARE_OF_RAM, CMA_GRANULE_BYTES);
  while (bytes > CMA_GRANULE_BYTES && !canReserve(profile, bytes)) bytes -= CMA_GRANULE_BYTES;
  return bytes;
}

function canReserve(profile: Profile, bytes: number): boolean {
  try {
    withCmaBytes(profile, bytes);
    return true;
  } catch (error) {
    if (error instanceof UserError) return false;
    throw error;
  }
}
