import { Counted, type Release } from '../../memory/buffers/counted';
import { KernelError } from '../../engine/kernel-error';

/** A buffer at an address in one client's space. Its last reference unmaps it. */
export class GpuBuffer extends Counted {
  private isOwned = true;

  constructor(
    readonly client: string,
    readonly address: number,
    readonly bytes: number,
    private readonly unmap: Release,
  ) {
    super();
  }

  /** Whether the client still has it. A job may keep it mapped for longer. */
  get isOpen(): boolean {
    return this.isOwned;
  }

  /** Gives up the client's reference. */
  free(): void {
    if (!this.isOwned) throw new KernelError('EINVAL');
    this.isOwned = false;
    this.put();
  }

  protected destroy(): void {
    this.unmap();
  }
}
