import { alignUp, MIB, PAGE_BYTES } from '../../base/units';

const POOL_BYTES = 64 * MIB;

/** How the driver knows a userptr again. */
export interface PoolKey<Address> {
  address: Address;
  bytes: number;
}

interface Pin {
  unmap(): void;
}

interface Entry<Pinned> {
  bytes: number;
  pinned: Pinned;
  users: number;
  isPooled: boolean;
}

/**
 * The userptrs that the DRM G2D driver keeps pinned between uses. Each file has its own entries;
 * the budget is the device's.
 */
export class UserptrPool<File, Address, Pinned extends Pin = Pin> {
  /** How many times pages had to be pinned. */
  misses = 0;
  private pooledBytes = 0;
  private readonly entriesByFile = new Map<File, Map<Address, Entry<Pinned>>>();

  /** Whether using it would pin nothing, which holds even if its memory has been released since. */
  has(file: File, { address, bytes }: PoolKey<Address>): boolean {
    return this.entriesByFile.get(file)?.get(address)?.bytes === bytes;
  }

  /** Whether using these would leave a userptr, one of them or one they displace, outside the pool. */
  wouldSpill(file: File, userptrs: PoolKey<Address>[]): boolean {
    const entries = new Map<Address, { bytes: number }>(this.entriesByFile.get(file));
    let totalBytes = this.pooledBytes;
    return userptrs.some(({ address, bytes }) => {
      const known = entries.get(address);
      if (known) return known.bytes !== bytes;
      entries.set(address, { bytes });
      totalBytes += alignUp(bytes, PAGE_BYTES);
      return totalBytes >= POOL_BYTES;
    });
  }

  /** Takes a userptr for one list, until `release`. `pin` is called unless it is a hit. */
  use(file: File, { address, bytes }: PoolKey<Address>, pin: () => Pinned) {
    const entries = this.entriesByFile.get(file) ?? new Map<Address, Entry<Pinned>>();
    this.entriesByFile.set(file, entries);
    const known = entries.get(address);
    const isHit = known?.bytes === bytes;
    if (known && !isHit) {
      // An entry of another size leaves the pool. If it is idle, nothing will ever unpin it.
      known.isPooled = false;
      entries.delete(address);
    }
    const entry = isHit ? known : this.admit(bytes, pin);
    entries.set(address, entry);
    entry.users++;
    const release = () => {
      if (--entry.users > 0 || entry.isPooled) return;
      if (entries.get(address) === entry) entries.delete(address);
      entry.pinned.unmap();
    };
    return { isHit, pinned: entry.pinned, release };
  }

  /** Closing any file resets the count, whatever the other files still have in the pool. */
  close(file: File): void {
    for (const { pinned } of this.entriesByFile.get(file)?.values() ?? []) pinned.unmap();
    this.entriesByFile.delete(file);
    this.pooledBytes = 0;
  }

  private admit(bytes: number, pin: () => Pinned): Entry<Pinned> {
    this.misses++;
    const pinned = pin();
    const totalBytes = this.pooledBytes + alignUp(bytes, PAGE_BYTES);
    const isPooled = totalBytes < POOL_BYTES;
    if (isPooled) this.pooledBytes = totalBytes;
    return { bytes, pinned, users: 0, isPooled };
  }
}
