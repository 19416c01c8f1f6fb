import type { GpuProfile } from '#core/formats/profile/gpu';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { MIB } from '#core/base/units';

/** The profile's GPU, with the driver's own choice wherever the profile is silent. */
export type GpuSettings = Required<Omit<GpuProfile, 'ump' | 'ion'>>;

/** Linux 6.9 lengthened lima's watchdog, and began each of its messages with the unit's name. */
export function hasReworkedLima(profile: Profile): boolean {
  return kernelAtLeast(profile, 6, 9);
}

/** Only Linaro's 3.7 has the vendor driver that waits 15 minutes. r6p2 waits 5 seconds. */
function vendorTimeoutMs(profile: Profile): number {
  return kernelAtLeast(profile, 3, 8) ? 5000 : 900_000;
}

export function gpuSettings(gpu: GpuProfile, profile: Profile): GpuSettings {
  if (gpu.driver === 'lima') {
    return {
      ...gpu,
      governor: gpu.governor ?? 'simple_ondemand',
      power: gpu.power ?? 'job-control',
      idleMs: gpu.idleMs ?? 200,
      jobTimeoutMs: gpu.jobTimeoutMs ?? (hasReworkedLima(profile) ? 10_000 : 500),
      hangCheckMs: Infinity,
      allocator: 'os',
      memoryLimitBytes: Infinity,
    };
  }
  return {
    ...gpu,
    governor: gpu.governor ?? 'performance',
    power: gpu.power ?? 'always-on',
    // 50 ticks of an Exynos kernel's 200 Hz.
    idleMs: gpu.idleMs ?? 250,
    jobTimeoutMs: gpu.jobTimeoutMs ?? vendorTimeoutMs(profile),
    hangCheckMs: gpu.hangCheckMs ?? 500,
    allocator: gpu.allocator ?? 'os',
    memoryLimitBytes: gpu.memoryLimitBytes ?? 384 * MIB,
  };
}
