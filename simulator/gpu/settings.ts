import type { GpuProfile } from '#core/formats/profile/gpu';
import { MIB } from '#core/base/units';

export const GPU_DEVICE = '13000000.gpu';

/** The profile's GPU, with the driver's own choice wherever the profile is silent. */
export type GpuSettings = Required<Omit<GpuProfile, 'ump' | 'ion'>>;

export function gpuSettings(gpu: GpuProfile): GpuSettings {
  if (gpu.driver === 'lima') {
    return {
      ...gpu,
      governor: gpu.governor ?? 'simple_ondemand',
      power: gpu.power ?? 'job-control',
      idleMs: gpu.idleMs ?? 200,
      jobTimeoutMs: gpu.jobTimeoutMs ?? 500,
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
    jobTimeoutMs: gpu.jobTimeoutMs ?? 900_000,
    hangCheckMs: gpu.hangCheckMs ?? 500,
    allocator: gpu.allocator ?? 'os',
    memoryLimitBytes: gpu.memoryLimitBytes ?? 384 * MIB,
  };
}
