import { bytesToPages } from '#core/base/units';
import { BufferRegistry } from './buffers/buffer-registry';
import { CmaAllocator } from './cma/cma-allocator';
import { DmaHeaps } from './dma-buf/dma-heaps';
import { DmaAllocator, spendTouching } from './dma/dma-allocator';
import { DrmDevice } from './drm/drm-device';
import type { DrmDriver, DrmDriverName } from './drm/drm-driver';
import { ExynosDriver } from './drm/exynos-driver';
import { limaDriver, vgemDriver } from './drm/shmem-drivers';
import type { Machine } from '../engine/machine';
import { MovableMemory } from './cma/movable-memory';
import { PageAllocator } from './pages/page-allocator';

const DRM_DRIVERS: Record<DrmDriverName, (dma: DmaAllocator, machine: Machine) => DrmDriver> = {
  exynos: (dma, machine) => new ExynosDriver(machine, dma),
  vgem: vgemDriver,
  lima: limaDriver,
};

/** The kernel's allocators and the drivers that hand their memory to user space. */
export class MemorySystem {
  readonly pages: PageAllocator;
  readonly cma: CmaAllocator;
  readonly dma: DmaAllocator;
  readonly buffers: BufferRegistry;
  readonly heaps: DmaHeaps;
  readonly drmDevices: Partial<Record<DrmDriverName, DrmDevice>> = {};

  constructor(private readonly machine: Machine) {
    const { profile } = machine;
    this.pages = new PageAllocator(profile);
    this.cma = new CmaAllocator(machine);
    this.dma = new DmaAllocator(machine, this.pages, this.cma);
    this.buffers = new BufferRegistry(machine);
    this.heaps = new DmaHeaps(machine, this);
    for (const name of profile.drmDevices) {
      const driver = DRM_DRIVERS[name](this.dma, machine);
      this.drmDevices[name] = new DrmDevice(driver, profile, this.buffers);
    }
  }

  /** Anonymous memory with every page touched. */
  allocateMovable(bytes: number): MovableMemory {
    const memory = new MovableMemory(this.machine, this.pages, this.cma, bytesToPages(bytes));
    spendTouching(this.machine, memory.pages);
    return memory;
  }
}
