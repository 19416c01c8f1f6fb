import type { GpuMemoryPool } from '#core/formats/events/graphics';
import type { Region } from '#core/formats/profile/cma-layout';
import type { Profile } from '#core/formats/profile/schema';
import type { SurveyedArea } from './cma-areas';
import type { G2dFacts } from './g2d';
import type { HardwareFacts } from './hardware';

export type DrmDevice = Profile['drmDevices'][number];

/** What a board says of itself. Null stands for what it lacks or does not say. */
export interface BoardFacts extends G2dFacts, HardwareFacts {
  model: string;
  compatible: string[];
  /** "exynos4210", "exynos4412", or the board's own name for any other. */
  soc: string | null;
  /** The release, as `uname -r` gives it. */
  kernel: string;
  /** The architecture, as `uname -m` gives it. */
  machine: string;
  commandLine: string;
  android: boolean;
  cores: number | null;
  cpuMhz: number | null;
  /** From the lowest address of RAM to the highest. */
  ram: Region | null;
  usableRamBytes: number | null;

  /** The default area is first. */
  cmaAreas: SurveyedArea[];
  cmaTotalPages: number | null;
  cmaCounters: 'meminfo' | 'vmstat' | null;
  heaps: string[];
  drmDevices: DrmDevice[];
  gpuDriver: 'lima' | 'vendor' | null;

  /** Precedes every path below. It is empty but where a tree stands in for a board. */
  root: string;
  hasDebugfs: boolean;
  tracingFolder: string | null;
  /** "cma/cma_release" */
  tracepoints: string[];
  /** The sysfs files that count each area's pages as they are handed out or given back. */
  cmaCountPaths: string[];
  bufinfoPath: string | null;
  maliProfilingFolder: string | null;
  gpuMemoryPaths: Record<GpuMemoryPool, string | null>;
  /** The names of the parameters of ARM's driver, which tell how it was built. */
  maliParameters: string[];
  gpuClockPath: string | null;
  kernelLogPath: string | null;
}
