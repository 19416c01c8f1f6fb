import type { Profile } from '#core/formats/profile/schema';
import type { DmaDevice, ScatterEntry } from '../dma-buf/scatter-list';
import type { Allocation } from '../pages/segment';

export type DrmDriverName = Profile['drmDevices'][number];

export interface GemRequest {
  bytes: number;
  label: string;
  contiguous: boolean;
}

export interface DumbRequest {
  width: number;
  height: number;
  bpp: number;
  label: string;
}

/** What sets one DRM driver apart from another. Its methods throw KernelError. */
export interface DrmDriver {
  readonly name: DrmDriverName;
  /** The device that attaches to what it imports. */
  readonly dmaDevice: DmaDevice;
  /** Whether it tells the mmap offset of an object from another device. */
  readonly mapsImports: boolean;
  readonly dmaBufMmapError?: string;
  allocate(request: GemRequest): Allocation;
  allocateDumb?(request: DumbRequest): Allocation;
  checkImport?(list: ScatterEntry[]): void;
}
