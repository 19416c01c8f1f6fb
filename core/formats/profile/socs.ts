export const MALI_400_MP4_PP_COUNT = 4;

/** The SoCs that the simulator models, with the figures of their mainline device trees. */
export const SOCS = {
  exynos4210: { name: 'Exynos4210', cores: 2, mhz: 1200, gpuMhz: [160, 267], g2dMhz: 267 },
  exynos4412: {
    name: 'Exynos4412',
    cores: 4,
    mhz: 1400,
    gpuMhz: [160, 267, 350, 440],
    g2dMhz: 200,
  },
};
export type ModelledSoc = keyof typeof SOCS;
export type Soc = ModelledSoc | 'other';

export function isModelledSoc(soc: string | null): soc is ModelledSoc {
  return soc !== null && Object.hasOwn(SOCS, soc);
}

/** Any other SoC borrows the device names and clocks of the Exynos4412. */
export function modelFor(soc: Soc): ModelledSoc {
  return soc === 'other' ? 'exynos4412' : soc;
}

export function describeSoc({ soc, socName }: { soc: Soc; socName?: string }): string {
  return soc === 'other' ? `${socName ?? 'An unknown SoC'}, not modelled` : SOCS[soc].name;
}
