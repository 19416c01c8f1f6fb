import { EXYNOS4_MASTERS } from '#core/formats/exynos4-masters';
import { contiguousGemPages, isEarlyExynosDrm } from '#core/formats/profile/exynos-gem';
import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { bytesToPages } from '#core/base/units';
import type { DmaDevice, ScatterEntry } from '../dma-buf/scatter-list';
import type { DmaAllocator } from '../dma/dma-allocator';
import { KernelError } from '../../engine/kernel-error';
import { LOG_LEVEL } from '../../engine/kernel-log';
import type { Machine } from '../../engine/machine';
import type { Allocation } from '../pages/segment';
import type { DrmDriver, DumbRequest, GemRequest } from './drm-driver';

/** Exynos DRM allocates through its first display controller. */
const DISPLAY_CONTROLLERS = {
  fimd: { driver: 'exynos4-fb', name: EXYNOS4_MASTERS.fimd.device },
  mixer: { driver: 'exynos-mixer', name: EXYNOS4_MASTERS.mixer.device },
};
const DRM_DEVICE = 'exynos-drm';

export class ExynosDriver implements DrmDriver {
  readonly name = 'exynos';
  readonly mapsImports = false;
  readonly dmaDevice: DmaDevice;
  readonly dmaBufMmapError: string | undefined;
  private readonly isEarly: boolean;
  private readonly namesDevices: boolean;
  private readonly controller: { driver: string; name: string };

  constructor(
    private readonly machine: Machine,
    private readonly dma: DmaAllocator,
  ) {
    const { profile } = machine;
    this.isEarly = isEarlyExynosDrm(profile.kernel.version);
    this.namesDevices = kernelAtLeast(profile, 5, 2);
    this.controller = DISPLAY_CONTROLLERS[profile.display?.controller ?? 'fimd'];
    this.dmaDevice = { name: this.isEarly ? DRM_DEVICE : this.controller.name };
    this.dmaBufMmapError = kernelAtLeast(profile, 4, 0) ? undefined : 'ENOTTY';
  }

  allocate({ bytes, label, contiguous }: GemRequest): Allocation {
    const { machine } = this;
    if (bytes === 0) {
      const complaint = this.isEarly ? 'invalid size.' : 'invalid GEM buffer size: 0';
      this.logError(`${DRM_DEVICE} ${DRM_DEVICE}`, 'exynos_drm_gem_create', complaint);
      throw new KernelError('EINVAL');
    }
    const allocation = contiguous ? this.contiguous(bytes, label) : this.scattered(bytes, label);
    if (allocation) return allocation;

    const { driver, name } = this.controller;
    const caller = this.isEarly ? 'lowlevel_buffer_allocate' : 'exynos_drm_gem_create';
    this.logError(`${driver} ${name}`, caller, 'failed to allocate buffer.');
    const device = this.namesDevices ? name : null;
    machine.emit({ type: 'dma.failed', timeUs: machine.nowUs, device, bytes: null });
    throw new KernelError('ENOMEM');
  }

  allocateDumb({ width, height, bpp, label }: DumbRequest): Allocation {
    const { profile, log } = this.machine;
    const bytes = width * Math.ceil(bpp / 8) * height;
    try {
      return this.allocate({ bytes, label, contiguous: !profile.systemMmu });
    } catch (error) {
      if (error instanceof KernelError && !this.isEarly) {
        log.print(LOG_LEVEL.warning, `${DRM_DEVICE} ${DRM_DEVICE}: FB allocation failed.`);
      }
      throw error;
    }
  }

  checkImport(list: ScatterEntry[]): void {
    const { profile, log } = this.machine;
    if (list.length === 1 || profile.systemMmu || this.isEarly) return;
    const caller = '[drm:exynos_drm_gem_prime_import_sg_table]';
    log.print(LOG_LEVEL.error, `${caller} *ERROR* buffer chunks must be mapped contiguously`);
    throw new KernelError('EINVAL');
  }

  private contiguous(bytes: number, owner: string): Allocation | null {
    const pages = contiguousGemPages(this.machine.profile.kernel.version, bytes);
    return this.fromDmaLayer(pages, owner, true);
  }

  private scattered(bytes: number, owner: string): Allocation | null {
    const { profile, log } = this.machine;
    if (this.isEarly) return this.dma.allocateSystemPages(bytesToPages(bytes));
    if (!profile.systemMmu) {
      log.print(
        LOG_LEVEL.warning,
        '[drm] Non-contiguous allocation is not supported without IOMMU, falling back to contiguous buffer',
      );
    }
    return this.fromDmaLayer(bytesToPages(bytes), owner, false);
  }

  private fromDmaLayer(pages: number, owner: string, forceContiguous: boolean): Allocation | null {
    const device = this.dmaDevice.name;
    return this.dma.allocate({ device, pages, owner, forceContiguous, noKernelMapping: true });
  }

  private logError(device: string, caller: string, complaint: string): void {
    const prefix = this.namesDevices ? `${device}: ` : '';
    this.machine.log.print(LOG_LEVEL.error, `${prefix}[drm:${caller}] *ERROR* ${complaint}`);
  }
}
