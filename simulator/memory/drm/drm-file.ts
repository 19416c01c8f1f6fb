import { bytesToPages, PAGE_BYTES } from '#core/base/units';
import { alsoHolding, Counted, type Release } from '../buffers/counted';
import type { Mapping } from '../buffers/mapping';
import type { DmaBuf } from '../dma-buf/dma-buf';
import { KernelError } from '../../engine/kernel-error';
import { IdTable } from '../../engine/structures/id-table';
import type { Signal } from '#core/base/signal';
import type { GemDevice } from './gem-device';
import type { GemObject } from './gem-object';
import { PrimeCache } from './prime-cache';

export interface HandleChange {
  file: DrmFile;
  handle: number;
  object: GemObject;
}

/** For the MMUs that map an object as a file gains a handle to it. */
export interface FileSignals {
  readonly onFileOpened: Signal<DrmFile>;
  readonly onHandleOpened: Signal<HandleChange>;
  readonly onHandleClosed: Signal<HandleChange>;
  readonly onFileReleased: Signal<DrmFile>;
}

/**
 * One open file of a DRM device. Each of its mappings holds a reference, so its handles outlive
 * `close` until the last of those is unmapped.
 */
export class DrmFile extends Counted {
  private readonly handles = new IdTable<{ object: GemObject; release: Release }>(1);
  private readonly handleCounts = new Map<GemObject, number>();
  private readonly prime = new PrimeCache();

  constructor(
    readonly device: GemDevice & FileSignals,
    readonly client: string,
  ) {
    super();
    device.onFileOpened.send(this);
  }

  /** @throws KernelError ENOENT */
  lookup(handle: number): GemObject {
    const entry = this.handles.get(handle);
    if (!entry) throw new KernelError('ENOENT');
    return entry.object;
  }

  /** Turns the caller's reference to the object into a new handle. */
  adopt(object: GemObject): number {
    const release = object.addHandle(`${this.client}: handle ${this.handles.nextId}`);
    const handle = this.handles.add({ object, release });
    this.handleCounts.set(object, (this.handleCounts.get(object) ?? 0) + 1);
    object.put();
    this.device.onHandleOpened.send({ file: this, handle, object });
    return handle;
  }

  closeHandle(handle: number): void {
    const entry = this.handles.remove(handle);
    if (!entry) throw new KernelError('EINVAL');
    const { object, release } = entry;
    this.device.onHandleClosed.send({ file: this, handle, object });
    this.prime.remove(handle);
    const remaining = (this.handleCounts.get(object) ?? 0) - 1;
    if (remaining > 0) this.handleCounts.set(object, remaining);
    else this.handleCounts.delete(object);
    release();
  }

  /** Unlike an import, this makes a new handle every time. */
  openName(name: number): number {
    const object = this.device.names.get(name);
    if (!object) throw new KernelError('ENOENT');
    return this.adopt(object.get());
  }

  /** The caller gets no reference of its own. */
  export(handle: number): DmaBuf {
    const object = this.lookup(handle);
    return this.prime.dmaBufOf(handle) ?? this.prime.add(handle, object.export());
  }

  import(dmaBuf: DmaBuf): number {
    const known = this.prime.handleOf(dmaBuf);
    if (known !== undefined) return known;
    const object = this.device.import(dmaBuf);
    object.linkTo(dmaBuf);
    const handle = this.adopt(object);
    this.prime.add(handle, dmaBuf);
    return handle;
  }

  /** In bytes. */
  mmapOffsetOf(handle: number): number {
    const object = this.lookup(handle);
    if (object.importAttachment && !this.device.driver.mapsImports) throw new KernelError('EINVAL');
    return object.mmapOffset * PAGE_BYTES;
  }

  mmap(offsetBytes: number, bytes: number, holder: string): Mapping {
    if (bytes === 0 || offsetBytes % PAGE_BYTES !== 0) throw new KernelError('EINVAL');
    const object = this.device.offsets.lookupExact(offsetBytes / PAGE_BYTES, bytesToPages(bytes));
    if (!object) throw new KernelError('EINVAL');
    if (this.device.guardsOffsets && !this.handleCounts.has(object))
      throw new KernelError('EACCES');
    if (object.importAttachment) return object.importAttachment.dmaBuf.mmap(bytes, holder);
    const unmap = alsoHolding(this, object.hold('mapping', holder));
    return { buffer: object.buffer, bytes, unmap };
  }

  protected destroy(): void {
    for (const [handle] of this.handles.entries()) this.closeHandle(handle);
    this.device.onFileReleased.send(this);
  }
}
