/** A block that reaches memory by itself, and its System MMU, as the device tree names them. */
export interface MasterNames {
  device: string;
  unit: string;
}

export const EXYNOS4_MASTERS = {
  g2dOf4210: { device: '12800000.g2d', unit: '12a20000.sysmmu' },
  g2dOf4412: { device: '10800000.g2d', unit: '10a40000.sysmmu' },
  fimc0: { device: '11800000.fimc', unit: '11a20000.sysmmu' },
  fimc1: { device: '11810000.fimc', unit: '11a30000.sysmmu' },
  fimc2: { device: '11820000.fimc', unit: '11a40000.sysmmu' },
  fimc3: { device: '11830000.fimc', unit: '11a50000.sysmmu' },
  jpeg: { device: '11840000.jpeg-codec', unit: '11a60000.sysmmu' },
  fimd: { device: '11c00000.fimd', unit: '11e20000.sysmmu' },
  rotator: { device: '12810000.rotator', unit: '12a30000.sysmmu' },
  mixer: { device: '12c10000.mixer', unit: '12e20000.sysmmu' },
  codecLeft: { device: '13400000.codec', unit: '13620000.sysmmu' },
  codecRight: { device: '13400000.codec', unit: '13630000.sysmmu' },
} satisfies Record<string, MasterNames>;

/** For kernels that name only the MMU: "11e20000.sysmmu" gives "11c00000.fimd". */
export function masterBehind(unit: string): string | undefined {
  const addressOf = (name: string) => name.split('.')[0];
  const masters = Object.values(EXYNOS4_MASTERS);
  return masters.find((master) => addressOf(master.unit) === addressOf(unit))?.device;
}
