import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { alignUp, PAGE_BYTES } from '#core/base/units';
import type { BoardBuffer } from '../memory/buffers/board-buffer';
import { KernelError } from '../engine/kernel-error';
import { LOG_LEVEL } from '../engine/kernel-log';
import type { Machine } from '../engine/machine';
import type { MemorySystem } from '../memory/memory-system';
import type { Allocation } from '../memory/pages/segment';
import type { DmaMapping, DmaSpace } from './dma-space';

const DRIVERS = { mfc: 's5p-mfc', g2d: 's5p-g2d' };

export interface DriverBufferRequest {
  device: string;
  label: string;
  kind: keyof typeof DRIVERS;
  bytes: number;
  /** Null if no memory was found. */
  allocation: Allocation | null;
}

/** A V4L2 driver's own buffer, mapped for its device. Unmapping frees it. @throws KernelError */
export function mapDriverBuffer(
  machine: Machine,
  memory: MemorySystem,
  space: DmaSpace,
  request: DriverBufferRequest,
): DmaMapping & { buffer: BoardBuffer } {
  const { device, label, kind, allocation } = request;
  if (!allocation) refuse(machine, request);
  const buffer = memory.buffers.create({ label, kind, allocation });
  try {
    const mapping = space.map(buffer.segments, label);
    const release = buffer.hold('device', device);
    const unmap = () => {
      mapping.unmap();
      release();
    };
    return { buffer, address: mapping.address, unmap };
  } finally {
    buffer.put();
  }
}

function refuse(machine: Machine, { device, kind, bytes: exactBytes }: DriverBufferRequest): never {
  const bytes = alignUp(exactBytes, PAGE_BYTES);
  const call = kernelAtLeast(machine.profile, 5, 16) ? 'dma alloc' : 'dma_alloc_coherent';
  machine.log.print(LOG_LEVEL.error, `${DRIVERS[kind]} ${device}: ${call} of size ${bytes} failed`);
  machine.emit({ type: 'dma.failed', timeUs: machine.nowUs, device, bytes });
  throw new KernelError('ENOMEM');
}
