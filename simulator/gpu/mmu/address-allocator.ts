import { PAGE_BYTES } from '#core/base/units';
import { GPU_ADDRESS_SPACE_BYTES } from '#core/formats/workload/gpu-rules';
import { KernelError } from '../../engine/kernel-error';
import { FIRST_OFFSET_PAGE, VmaOffsetManager } from '../../memory/drm/vma-offset-manager';

/** How a driver lays buffers out in an address space. */
export interface AddressLayout {
  firstAddress: number;
  /** Left unmapped after each buffer, so that an overrun faults before it reaches a neighbour. */
  guardPages: number;
}

/** Hands out GPU addresses by best fit, as the kernel's drm_mm does for mmap offsets too. */
export class AddressAllocator {
  private readonly nodes: VmaOffsetManager<true>;
  /** The distance from a GPU page number to its offset in `nodes`. */
  private readonly shiftPages: number;

  constructor(private readonly layout: AddressLayout) {
    this.nodes = new VmaOffsetManager((GPU_ADDRESS_SPACE_BYTES - layout.firstAddress) / PAGE_BYTES);
    this.shiftPages = FIRST_OFFSET_PAGE - layout.firstAddress / PAGE_BYTES;
  }

  /** Calls `map` with the new address, and takes it back if that throws. @throws KernelError */
  add(pages: number, map: (address: number) => void): number {
    const offset = this.nodes.add(true, pages + this.layout.guardPages);
    if (offset === null) throw new KernelError('ENOSPC');
    const address = (offset - this.shiftPages) * PAGE_BYTES;
    try {
      map(address);
    } catch (error) {
      this.remove(address);
      throw error;
    }
    return address;
  }

  remove(address: number): void {
    this.nodes.remove(address / PAGE_BYTES + this.shiftPages);
  }
}
