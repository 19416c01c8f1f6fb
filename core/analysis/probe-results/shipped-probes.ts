import type { Profile } from '../../formats/profile/schema';

export interface ShippedProbe {
  title: string;
  workloadId: string;
  does: string;
  /** Whether a simulated board has the devices that it needs. */
  suits: (profile: Profile) => boolean;
}

export const SHIPPED_PROBES: ShippedProbe[] = [
  {
    title: 'PRIME',
    workloadId: 'probe-prime',
    does: 'Exports and imports buffers of five sizes, and reads them back.',
    suits: ({ drmDevices }) => drmDevices.includes('exynos') && drmDevices.includes('vgem'),
  },
  {
    title: 'G2D',
    workloadId: 'probe-g2d',
    does: 'Fills, copies, scales and blends at four sizes, and checks every pixel.',
    suits: ({ g2d }) => g2d !== null,
  },
  {
    title: 'GPU',
    workloadId: 'probe-gpu',
    does: 'Allocates and imports GPU buffers, and times a GLES2 scene at three sizes.',
    suits: ({ gpu }) => gpu !== null,
  },
];
