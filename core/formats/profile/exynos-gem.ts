/** Where Exynos DRM finds a buffer's pages. Live runs and the simulator go by the same rules. */
import { parseKernelRelease, releaseAtLeast, seriesOf } from '../../base/kernel-release';
import { alignUp, bytesToPages, KIB, MIB } from '../../base/units';

export interface DmaSetup {
  release: string;
  systemMmu: boolean;
}

/** Early kernels round a contiguous buffer up to the largest of these System MMU pages it fills. */
const EARLY_GRANULES_BYTES = [MIB, 64 * KIB];

/**
 * Linux 7.4 sent all of ARM's DMA memory back through its own allocator, and so did these stable
 * releases. https://lore.kernel.org/r/20260930135734.1013905-1-m.szyprowski@samsung.com
 */
const SUBLEVELS_WITHOUT_DIRECT_PATH: Record<string, number> = { '6.12': 120, '6.18': 66, '7.3': 6 };

/** A release as a profile names it: "6.1", but "6.12.121" where the rules change within a series. */
export function versionToSimulate(release: string): string | null {
  const series = seriesOf(release);
  if (series === null || !(series in SUBLEVELS_WITHOUT_DIRECT_PATH)) return series;
  return `${series}.${parseKernelRelease(release)?.sublevel ?? 0}`;
}

/** Until Linux 3.8 the driver rounds sizes and gathers scattered pages by itself. */
export function isEarlyExynosDrm(release: string): boolean {
  return !releaseAtLeast(release, 3, 8);
}

/** Whether memory that the kernel does not map takes the generic direct path, and not ARM's own. */
export function takesDirectPath({ release, systemMmu }: DmaSetup): boolean {
  if (systemMmu || !releaseAtLeast(release, 6, 0) || releaseAtLeast(release, 7, 4)) return false;
  const lostAt = SUBLEVELS_WITHOUT_DIRECT_PATH[seriesOf(release) ?? ''] ?? Infinity;
  return (parseKernelRelease(release)?.sublevel ?? 0) < lostAt;
}

export function contiguousGemPages(release: string, bytes: number): number {
  const granules = isEarlyExynosDrm(release) ? EARLY_GRANULES_BYTES : [];
  return bytesToPages(alignUp(bytes, granules.find((size) => bytes >= size) ?? 1));
}

/** The pages that the driver asks of CMA for a buffer, which is 0 where it turns elsewhere. */
export function gemCmaPages(setup: DmaSetup, bytes: number, contiguous: boolean): number {
  const canScatter = setup.systemMmu || isEarlyExynosDrm(setup.release);
  if (!contiguous && canScatter) return 0;
  const pages = contiguousGemPages(setup.release, bytes);
  return pages === 1 && takesDirectPath(setup) ? 0 : pages;
}
