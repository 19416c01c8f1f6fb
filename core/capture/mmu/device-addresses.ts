import { GIB } from '../../base/units';

/**
 * The one address space that Exynos DRM's devices share. Every other master behind a System MMU
 * (JPEG, FIMC, MFC, the V4L2 G2D) has a space of its own, which counts from 0.
 */
export const EXYNOS_DRM_ADDRESSES = { base: 0x20000000, bytes: GIB };

/** The ARM DMA layer aligns a buffer's address to its size, up to this order of pages. */
export const MAX_IOVA_ALIGN_ORDER = 8;

export function isExynosDrmAddress(address: number): boolean {
  const { base, bytes } = EXYNOS_DRM_ADDRESSES;
  return base <= address && address < base + bytes;
}

/** A display controller is always Exynos DRM's. A G2D or a FIMC may be V4L2's instead. */
export function isExynosDrmDevice(device: string | null): boolean {
  return /\.(?:fimd|mixer|decon)$/.test(device ?? '');
}
