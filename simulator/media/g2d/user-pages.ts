import { bytesToPages } from '#core/base/units';
import type { Machine } from '../../engine/machine';
import type { MovableMemory } from '../../memory/cma/movable-memory';
import type { Segment } from '../../memory/pages/segment';
import type { DmaMapping, DmaSpace } from '../dma-space';
import type { PhysicalMemory } from '../physical-memory';

/** The first `bytes` of a process's anonymous memory. */
export interface Userptr {
  memory: MovableMemory;
  bytes: number;
  label: string;
}

export function segmentsOf({ memory, bytes }: Userptr): Segment[] {
  return Array.from(memory.frames.subarray(0, bytesToPages(bytes)), (pfn) => ({ pfn, pages: 1 }));
}

/** Pins and maps user memory for a device, at a cost for each page. */
export class UserPages {
  constructor(
    private readonly machine: Machine,
    private readonly physical: PhysicalMemory,
    private readonly space: DmaSpace,
  ) {}

  /** @throws KernelError EFAULT if the memory is gone, ENOMEM if no addresses are left. */
  pinAndMap(userptr: Userptr, writable = true): DmaMapping {
    const { machine, space } = this;
    const { userptrPinPerPageUs, userptrUnpinPerPageUs } = machine.profile.timing;
    const pages = bytesToPages(userptr.bytes);
    const unpin = this.physical.pin(userptr.memory);
    machine.spend(pages * userptrPinPerPageUs.value + space.mapCostUs(pages));
    try {
      const mapping = space.map(segmentsOf(userptr), userptr.label, writable);
      const unmap = () => {
        mapping.unmap();
        unpin();
        machine.spend(pages * userptrUnpinPerPageUs.value);
      };
      return { address: mapping.address, unmap };
    } catch (error) {
      unpin();
      throw error;
    }
  }
}
