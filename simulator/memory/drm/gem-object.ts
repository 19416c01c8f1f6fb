import type { HolderKind } from '#core/formats/events/memory';
import type { BoardBuffer } from '../buffers/board-buffer';
import { alsoHolding, Counted, type Release } from '../buffers/counted';
import { DmaBuf, type Attachment } from '../dma-buf/dma-buf';
import { KernelError } from '../../engine/kernel-error';
import type { Signal } from '#core/base/signal';
import type { IdTable } from '../../engine/structures/id-table';
import type { DrmDriver } from './drm-driver';
import type { VmaOffsetManager } from './vma-offset-manager';

/** The tables of its device in which a GEM object enters itself. */
interface ObjectTables {
  readonly driver: DrmDriver;
  readonly offsets: VmaOffsetManager<GemObject>;
  readonly names: IdTable<GemObject>;
  readonly onObjectDestroyed: Signal<GemObject>;
}

/** One device's view of a buffer: its own, or another's through an attachment. */
export class GemObject extends Counted {
  /** In pages. */
  readonly mmapOffset: number;
  private handles = 0;
  private flinked: { name: number; release: Release } | null = null;
  /** This link and the dma-buf's reference make a loop, which the last handle breaks. */
  private dmaBuf: DmaBuf | null = null;

  /** The object takes over the caller's reference to the buffer, or its mapped attachment. */
  constructor(
    readonly device: ObjectTables,
    readonly buffer: BoardBuffer,
    readonly importAttachment: Attachment | null = null,
  ) {
    super();
    const offset = device.offsets.add(this, buffer.pages);
    if (offset === null) {
      this.releaseMemory();
      throw new KernelError('ENOSPC');
    }
    this.mmapOffset = offset;
  }

  get handleCount(): number {
    return this.handles;
  }

  hold(kind: HolderKind, holder: string): Release {
    return alsoHolding(this, this.buffer.hold(kind, holder));
  }

  /** All of its handles together hold one reference. */
  addHandle(holder: string): Release {
    if (this.handles++ === 0) this.get();
    const release = this.buffer.hold('handle', holder);
    return () => {
      release();
      if (--this.handles === 0) this.loseLastHandle();
    };
  }

  flink(): number {
    if (!this.flinked) {
      const name = this.device.names.add(this);
      this.flinked = { name, release: this.buffer.hold('name', `name ${name}`) };
    }
    return this.flinked.name;
  }

  /** The object's one dma-buf (the original, if imported). The object keeps the reference. */
  export(): DmaBuf {
    if (this.importAttachment) return this.importAttachment.dmaBuf;
    const mmapError = this.device.driver.dmaBufMmapError;
    const exporter = { name: 'drm', owner: this, cachesMappings: true, mmapError };
    return (this.dmaBuf ??= new DmaBuf(this.buffer, exporter));
  }

  linkTo(dmaBuf: DmaBuf): void {
    this.dmaBuf ??= dmaBuf.get();
  }

  private loseLastHandle(): void {
    if (this.flinked) {
      this.device.names.remove(this.flinked.name);
      this.flinked.release();
      this.flinked = null;
    }
    this.dmaBuf?.put();
    this.dmaBuf = null;
    this.put();
  }

  protected destroy(): void {
    this.device.onObjectDestroyed.send(this);
    this.device.offsets.remove(this.mmapOffset);
    this.releaseMemory();
  }

  private releaseMemory(): void {
    if (this.importAttachment) {
      this.importAttachment.unmap();
      this.importAttachment.detach();
    } else {
      this.buffer.put();
    }
  }
}
