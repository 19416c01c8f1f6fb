import { alignUp, MIB, PAGE_BYTES } from '#core/base/units';
import type { DrmFile } from '../../memory/drm/drm-file';
import type { MovableMemory } from '../../memory/cma/movable-memory';
import type { DmaMapping } from '../dma-space';
import type { UserPages, Userptr } from './user-pages';

const POOL_BYTES = 64 * MIB;

interface Entry {
  bytes: number;
  mapping: DmaMapping;
  users: number;
  isPooled: boolean;
}

type Cache = Map<MovableMemory, Entry>;

/** Userptrs that stay pinned between uses. Each file has its own; the budget is the device's. */
export class UserptrPool {
  /** How many times pages had to be pinned. */
  misses = 0;
  private pooledBytes = 0;
  private readonly caches = new Map<DrmFile, Cache>();

  constructor(private readonly userPages: UserPages) {}

  /** Whether using it would pin nothing, which holds even if its memory has been released since. */
  has(file: DrmFile, { memory, bytes }: Userptr): boolean {
    return this.caches.get(file)?.get(memory)?.bytes === bytes;
  }

  take(file: DrmFile, userptr: Userptr): DmaMapping {
    const cache = this.caches.get(file) ?? new Map<MovableMemory, Entry>();
    this.caches.set(file, cache);
    const known = cache.get(userptr.memory);
    const entry = known?.bytes === userptr.bytes ? known : this.replace(cache, userptr);
    entry.users++;
    const unmap = () => {
      if (--entry.users > 0 || entry.isPooled) return;
      if (cache.get(userptr.memory) === entry) cache.delete(userptr.memory);
      entry.mapping.unmap();
    };
    return { address: entry.mapping.address, unmap };
  }

  /** Closing any file resets the count, whatever the other files still have in the pool. */
  close(file: DrmFile): void {
    for (const entry of this.caches.get(file)?.values() ?? []) entry.mapping.unmap();
    this.caches.delete(file);
    this.pooledBytes = 0;
  }

  private replace(cache: Cache, userptr: Userptr): Entry {
    // An entry of another size leaves the pool. If it is idle, nothing will ever unpin it.
    const stale = cache.get(userptr.memory);
    if (stale) stale.isPooled = false;
    cache.delete(userptr.memory);

    this.misses++;
    const mapping = this.userPages.pinAndMap(userptr);
    const totalBytes = this.pooledBytes + alignUp(userptr.bytes, PAGE_BYTES);
    const entry = { bytes: userptr.bytes, mapping, users: 0, isPooled: totalBytes < POOL_BYTES };
    if (entry.isPooled) this.pooledBytes = totalBytes;
    cache.set(userptr.memory, entry);
    return entry;
  }
}
