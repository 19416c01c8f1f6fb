import type { Profile } from '../../formats/profile/schema';
import type { DeviceTree } from '../../reading/device-tree/tree';
import type { SoughtNode } from './facts';
import { KERNEL_OPTIONS, moduleNamesOf, withoutPrefix } from './kconfig/options';
import type { ProfileDevice } from './topics';

/** A piece of hardware that a driver should be bound to. */
export interface Hardware {
  compatible: string[];
  /** The names of its device, or of the driver, in sysfs. */
  sysfsNames: string[];
  options: string[];
  /** The platform driver's name, if that is the same in every kernel release. */
  driver?: string;
  /** A line that its node needs besides the status. */
  nodeHint?: string;
}

export const MALI: Hardware = {
  compatible: ['samsung,exynos4210-mali', 'arm,mali-400', 'arm,mali-utgard'],
  sysfsNames: ['13000000.gpu', 'mali-utgard', 'mali_dev', 'mali'],
  options: ['DRM_LIMA'],
  driver: 'lima',
  nodeHint: '/* Name the regulator of VDD_G3D too: mali-supply = <&...>; */',
};

export const G2D_V3_COMPATIBLE = 'samsung,s5pv210-g2d';
export const G2D_V4_COMPATIBLE = 'samsung,exynos4212-g2d';
export const G2D: Hardware = {
  compatible: [G2D_V3_COMPATIBLE, G2D_V4_COMPATIBLE, 'samsung,exynos5250-g2d'],
  sysfsNames: ['s5p-g2d', 'exynos-drm-g2d'],
  options: [],
};

export const SYSTEM_MMU: Hardware = {
  compatible: ['samsung,exynos-sysmmu'],
  sysfsNames: ['exynos-sysmmu'],
  options: ['EXYNOS_IOMMU'],
  driver: 'exynos-sysmmu',
};

export function hardwareOf({ compatible, sysfsNames, config }: ProfileDevice): Hardware {
  return { compatible, sysfsNames, options: config.map(withoutPrefix) };
}

export function knownHardware(profile: Profile): Hardware[] {
  return [MALI, G2D, SYSTEM_MMU, ...profile.devices.map(hardwareOf)];
}

/** What to look for on a board in order to check it against this profile. */
export function soughtFor(profile: Profile) {
  const hardware = knownHardware(profile);
  const options = [...Object.keys(KERNEL_OPTIONS), ...hardware.flatMap((each) => each.options)];
  return {
    compatibles: [...new Set(hardware.flatMap(({ compatible }) => compatible))],
    options: [...new Set(options)],
    modules: [...new Set(Object.keys(KERNEL_OPTIONS).flatMap(moduleNamesOf))],
  };
}

export function soughtNodes(tree: DeviceTree, compatibles: string[]): SoughtNode[] {
  return tree.nodes
    .filter((node) => node.compatibles.some((one) => compatibles.includes(one)))
    .map(({ path, compatibles: compatible, lineage }) => ({
      path,
      compatible,
      disabledBy: lineage.findLast(({ isEnabled }) => !isEnabled)?.path ?? null,
    }));
}
