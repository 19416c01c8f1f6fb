import type { ModelledSoc } from '#core/formats/profile/socs';

/** A block that reaches memory by itself, and its System MMU, as the device tree names them. */
export interface MasterNames {
  device: string;
  unit: string;
}

export const G2D_MASTERS: Record<ModelledSoc, MasterNames> = {
  exynos4210: { device: '12800000.g2d', unit: '12a20000.sysmmu' },
  exynos4412: { device: '10800000.g2d', unit: '10a40000.sysmmu' },
};

export const DISPLAY_MASTERS = {
  fimd: { device: '11c00000.fimd', unit: '11e20000.sysmmu' },
  mixer: { device: '12c10000.mixer', unit: '12e20000.sysmmu' },
} satisfies Record<string, MasterNames>;

export const CODEC_DEVICE = '13400000.codec';
