import { bytesToPages } from '#core/base/units';
import type { DmaAllocator } from '../dma/dma-allocator';
import { KernelError } from '../../engine/kernel-error';
import type { Allocation } from '../pages/segment';
import type { DrmDriver } from './drm-driver';

export function vgemDriver(dma: DmaAllocator): DrmDriver {
  return {
    name: 'vgem',
    dmaDevice: { name: 'vgem' },
    mapsImports: false,
    allocate: ({ bytes }) => allocateShmem(dma, bytes),
    allocateDumb: ({ width, height, bpp }) =>
      allocateShmem(dma, Math.ceil((width * bpp) / 8) * height),
  };
}

export function limaDriver(dma: DmaAllocator): DrmDriver {
  return {
    name: 'lima',
    dmaDevice: { name: '13000000.gpu' },
    mapsImports: true,
    allocate: ({ bytes }) => allocateShmem(dma, bytes),
  };
}

function allocateShmem(dma: DmaAllocator, bytes: number): Allocation {
  if (bytes === 0) throw new KernelError('EINVAL');
  const allocation = dma.allocateSystemPages(bytesToPages(bytes));
  if (!allocation) throw new KernelError('ENOMEM');
  return allocation;
}
