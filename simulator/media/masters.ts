import { EXYNOS4_MASTERS, type MasterNames } from '#core/formats/exynos4-masters';
import type { ModelledSoc } from '#core/formats/profile/socs';

export const G2D_MASTERS: Record<ModelledSoc, MasterNames> = {
  exynos4210: EXYNOS4_MASTERS.g2dOf4210,
  exynos4412: EXYNOS4_MASTERS.g2dOf4412,
};

export const DISPLAY_MASTERS = { fimd: EXYNOS4_MASTERS.fimd, mixer: EXYNOS4_MASTERS.mixer };

export const CODEC_DEVICE = EXYNOS4_MASTERS.codecLeft.device;
