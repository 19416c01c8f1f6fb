import { Counted, type Release } from '../../memory/buffers/counted';
import { KernelError } from '../../engine/kernel-error';

/** A buffer at an address in one client's space. Its last reference unmaps it. */
export class GpuBuffer extends Counted {
  /** Whether the client still has it. A job may keep it mapped for longer. */
  isOpen = true;

  constructor(
    readonly client: string,
    readonly address: number,
    readonly bytes: number,
    private readonly unmap: Release,
  ) {
    super();
  }

  /** Gives up the client's reference. */
  free(): void {
    if (!this.isOpen) throw new KernelError('EINVAL');
    this.isOpen = false;
    this.put();
  }

  protected destroy(): void {
    this.unmap();
  }
}
