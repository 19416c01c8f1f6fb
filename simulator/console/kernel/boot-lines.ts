import { placeCmaAreas } from '#core/formats/profile/cma-layout';
import { COMMAND_LINE_AREA } from '#core/formats/events/area-names';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { modelFor } from '#core/formats/profile/socs';
import { formatHex, KIB, MIB, PAGE_BYTES } from '#core/base/units';
import { PageAllocator } from '../../memory/pages/page-allocator';

const BOOT_CPU_IDS = { exynos4210: '0x900', exynos4412: '0xa00' };

/** Each driver's version and date from Linux 5.7 on, in the order in which they register. */
const DRM_DRIVERS = [
  ['vgem', '1.0.0 20120112 for vgem'],
  ['exynos', '1.1.0 20180330 for exynos-drm'],
  ['lima', '1.1.0 20191231 for 13000000.gpu'],
] as const;

export const KERNEL_BUILD = '#1 SMP';

export function versionLine({ kernel }: Profile): string {
  return `Linux version ${kernel.version} (simulated) ${KERNEL_BUILD}`;
}

export function greeting(profile: Profile): string[] {
  const cpu = kernelAtLeast(profile, 3, 8) ? BOOT_CPU_IDS[modelFor(profile.soc)] : '0';
  const first = kernelAtLeast(profile, 3, 3) ? [`Booting Linux on physical CPU ${cpu}`] : [];
  return [...first, versionLine(profile), machineLine(profile)];
}

function machineLine(profile: Profile): string {
  if (!hasDeviceTree(profile)) return `Machine: ${profile.model}`;
  return `${kernelAtLeast(profile, 4, 8) ? 'OF: fdt: ' : ''}Machine model: ${profile.model}`;
}

function hasDeviceTree(profile: Profile): boolean {
  return profile.compatible.length > 0;
}

/** Carve-outs, then the devices' own CMA areas, and the default area last. */
export function reservations(profile: Profile): string[] {
  const hasPools = hasDeviceTree(profile) && kernelAtLeast(profile, 3, 18);
  const pool = (kind: string, name: string, base: number, bytes: number) => [
    `Reserved memory: created ${kind} memory pool at ${formatHex(base)}, size ${mib(bytes)}`,
    `${kernelAtLeast(profile, 4, 8) ? 'OF: reserved mem' : 'Reserved memory'}: ` +
      `initialized node ${name}, compatible id shared-dma-pool`,
  ];
  const carveouts = hasPools ? profile.memory.carveouts : [];
  const bases = placeCmaAreas(profile);
  const [defaultArea = [], ...others] = profile.cma.areas.map(({ name, bytes }, index) => {
    const base = bases[index];
    if (bytes === 0 || base == null) return [];
    if (hasPools && name !== COMMAND_LINE_AREA) return pool('CMA', name, base, bytes);
    return kernelAtLeast(profile, 3, 17)
      ? [`cma: Reserved ${mib(bytes)} at ${formatHex(base)}`]
      : [`cma: CMA: reserved ${mib(bytes)} at ${formatHex(base).replace('0x', '')}`];
  });
  return [
    ...carveouts.flatMap(({ name, base, bytes }) => pool('DMA', name, base, bytes)),
    ...others.flat(),
    ...defaultArea,
  ];
}

export function refusedReservation(profile: Profile, bytes: number): string {
  return `cma: ${kernelAtLeast(profile, 3, 17) ? 'Failed' : 'CMA: failed'} to reserve ${mib(bytes)}`;
}

/** The sizes of the kernel's own sections are not known, and are left out. */
export function memorySummary(profile: Profile): string {
  const { freePages, zones } = new PageAllocator(profile);
  const totalKib = profile.memory.bytes / KIB;
  const freeKib = (freePages * PAGE_BYTES) / KIB;
  const highmem = `${(zones[0].buddy.freePages * PAGE_BYTES) / KIB}K highmem`;
  if (!kernelAtLeast(profile, 3, 11)) {
    return `Memory: ${freeKib}k/${freeKib}k available, ${totalKib - freeKib}k reserved, ${highmem}`;
  }
  const cmaKib = profile.cma.areas.reduce((sum, { bytes }) => sum + bytes / KIB, 0);
  const reserved = kernelAtLeast(profile, 3, 19)
    ? `${totalKib - freeKib - cmaKib}K reserved, ${cmaKib}K cma-reserved`
    : `${totalKib - freeKib}K reserved`;
  return `Memory: ${freeKib}K/${totalKib}K available (${reserved}, ${highmem})`;
}

export function processorsUp(profile: Profile): string {
  const { cores } = profile.cpu;
  if (!kernelAtLeast(profile, 4, 10)) return `Brought up ${cores} CPUs`;
  return `smp: Brought up 1 node, ${cores} CPU${cores > 1 ? 's' : ''}`;
}

/** Each names its revision before "loaded", which is empty when it is built in a kernel tree. */
export function vendorGpuDrivers({ gpu }: Profile): string[] {
  if (gpu?.driver !== 'vendor') return [];
  return [
    ...(gpu.ump ? ['UMP: UMP device driver  loaded'] : []),
    'Mali: Mali device driver  loaded',
  ];
}

export function drmDrivers(profile: Profile): string[] {
  if (!kernelAtLeast(profile, 5, 7)) return [];
  const present = DRM_DRIVERS.filter(([name]) => profile.drmDevices.includes(name));
  return present.map(
    ([name, rest], minor) => `[drm] Initialized ${name} ${rest} on minor ${minor}`,
  );
}

/** The older lines go on to a size, which a profile does not hold. */
export function initStarts(profile: Profile, program: string): string {
  if (kernelAtLeast(profile, 4, 19)) return `Run ${program} as init process`;
  return `Freeing ${kernelAtLeast(profile, 3, 10) ? 'unused kernel' : 'init'} memory`;
}

function mib(bytes: number): string {
  return `${Math.floor(bytes / MIB)} MiB`;
}
