import { HELD_TRAIT, traitsOf } from '#core/analysis/likeness/traits';
import { releaseAtLeast } from '#core/base/kernel-release';
import type { Trait } from '#core/formats/capture/likeness';
import { ABSENT, type BoardReport } from '#core/formats/events/board';
import type { Profile } from '#core/formats/profile/schema';
import type { BoardFacts } from './board-facts';
import { nameAreas } from './name-areas';

/**
 * The part of a survey that a simulation can follow.
 * @param profile Names the CMA areas that the kernel does not.
 * @param heldPages Of the default area, where counters tell it.
 */
export function reportOf(board: BoardFacts, profile: Profile, heldPages?: number): BoardReport {
  return {
    model: board.model || undefined,
    compatible: board.compatible,
    soc: board.soc ?? undefined,
    kernel: board.kernel || undefined,
    commandLine: board.commandLine,
    android: board.android,
    cores: board.cores ?? undefined,
    cpuMhz: board.cpuMhz ?? undefined,
    ram: board.ram ?? undefined,
    usableRamBytes: board.usableRamBytes ?? undefined,
    cmaAreas: reportAreas(board, profile, heldPages),
    cmaMaxAlignOrder: board.cmaMaxAlignOrder ?? undefined,
    systemMmu: board.systemMmu ?? undefined,
    display: board.display,
    ...reportDrivers(board),
  };
}

/** Between runs, nothing has yet read which CMA pages are held. */
export function surveyedTraits(board: BoardFacts, fitted: Profile): Trait[] {
  const fromBitmap: Trait = {
    name: HELD_TRAIT,
    value: 'read from the bitmap as each run begins',
    origin: 'detected',
  };
  const hasBitmap = board.cmaAreas[0]?.bitmap !== undefined;
  return traitsOf(fitted, reportOf(board, fitted)).map((trait) =>
    hasBitmap && trait.name === HELD_TRAIT ? fromBitmap : trait,
  );
}

function reportAreas(board: BoardFacts, profile: Profile, heldPages?: number) {
  // Any kernel from 3.19 on that has CMA says so in meminfo.
  const wouldHaveSaid = board.usableRamBytes !== null && releaseAtLeast(board.kernel, 3, 19);
  if (board.cmaTotalPages === null && !wouldHaveSaid) return undefined;
  return nameAreas(board, profile).map(({ name, basePfn, pages }, index) => ({
    name,
    basePfn,
    pages,
    heldPages: index === 0 ? heldPages : undefined,
  }));
}

function reportDrivers(board: BoardFacts): BoardReport {
  const { hasSysfs, heaps, gpuDriver, g2dRoute, gpuClocksMhz } = board;
  const missing = hasSysfs ? ABSENT : undefined;
  const gpu = gpuDriver && {
    driver: gpuDriver,
    ppCount: board.ppCount ?? undefined,
    clocksMhz: gpuClocksMhz.length ? gpuClocksMhz : undefined,
    governor: board.gpuGovernor ?? undefined,
    jobTimeoutMs: board.gpuJobTimeoutMs ?? undefined,
  };
  const g2d = g2dRoute && { route: g2dRoute, clockMhz: board.g2dClockMhz ?? undefined };
  return {
    heaps: hasSysfs || heaps.length ? heaps : undefined,
    drmDevices: hasSysfs ? board.drmDevices : undefined,
    gpu: gpu ?? missing,
    g2d: g2d ?? missing,
  };
}
