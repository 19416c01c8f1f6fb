import { alignUp, MIB, PAGE_BYTES } from '#core/base/units';

const POOL_BYTES = 64 * MIB;

export interface Userptr {
  address: number;
  bytes: number;
}

/**
 * Which userptrs the DRM driver keeps pinned. It shows nobody, so this is worked out by its rules
 * from the lists that it accepted. Each file has its own entries; the budget is the device's.
 */
export class UserptrPool<File> {
  private pooledBytes = 0;
  private readonly sizesByAddress = new Map<File, Map<number, number>>();

  has(file: File, { address, bytes }: Userptr): boolean {
    return this.sizesByAddress.get(file)?.get(address) === bytes;
  }

  /** Whether using these would leave a userptr, one of them or one they displace, outside the pool. */
  wouldSpill(file: File, userptrs: Userptr[]): boolean {
    const sizes = new Map(this.sizesByAddress.get(file));
    let totalBytes = this.pooledBytes;
    return userptrs.some(({ address, bytes }) => {
      if (sizes.has(address)) return sizes.get(address) !== bytes;
      sizes.set(address, bytes);
      totalBytes += alignUp(bytes, PAGE_BYTES);
      return totalBytes >= POOL_BYTES;
    });
  }

  /** Returns whether it was already there. */
  use(file: File, userptr: Userptr): boolean {
    if (this.has(file, userptr)) return true;
    const sizes = this.sizesByAddress.get(file) ?? new Map<number, number>();
    this.sizesByAddress.set(file, sizes);
    sizes.delete(userptr.address);
    const totalBytes = this.pooledBytes + alignUp(userptr.bytes, PAGE_BYTES);
    if (totalBytes < POOL_BYTES) {
      sizes.set(userptr.address, userptr.bytes);
      this.pooledBytes = totalBytes;
    }
    return false;
  }

  /** Closing any file resets the count, whatever the others still have in the pool. */
  close(file: File): void {
    this.sizesByAddress.delete(file);
    this.pooledBytes = 0;
  }
}
