import type { Release } from '../buffers/counted';
import { KernelError } from '../engine/kernel-error';
import type { DmaBuf } from './dma-buf';
import { buildScatterList, type DmaDevice, type ScatterEntry } from './scatter-list';

export type DmaDirection = 'to-device' | 'from-device' | 'bidirectional';

/** A device's claim on a dma-buf. Attaching alone maps nothing. */
export class Attachment {
  private mapCount = 0;
  private cached: { direction: DmaDirection; list: ScatterEntry[] } | undefined;

  constructor(
    readonly dmaBuf: DmaBuf,
    readonly device: DmaDevice,
    private readonly release: Release,
  ) {}

  map(direction: DmaDirection): ScatterEntry[] {
    const { cached, dmaBuf } = this;
    if (cached && cached.direction !== direction && cached.direction !== 'bidirectional') {
      throw new KernelError('EBUSY');
    }
    const list = cached?.list ?? buildScatterList(dmaBuf.buffer.segments, this.device);
    if (dmaBuf.exporter.cachesMappings) this.cached ??= { direction, list };
    this.mapCount++;
    return list;
  }

  unmap(): void {
    if (this.mapCount === 0) throw new Error(`${this.device.name} has nothing mapped`);
    this.mapCount--;
  }

  detach(): void {
    if (this.mapCount > 0) throw new Error(`${this.device.name} detached without unmapping`);
    this.release();
  }
}
