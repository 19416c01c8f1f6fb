import type { HolderKind } from '#core/formats/events/memory';
import { bytesToPages } from '#core/base/units';
import type { BoardBuffer } from '../buffers/board-buffer';
import { alsoHolding, Counted, type Release } from '../buffers/counted';
import type { Mapping } from '../buffers/mapping';
import { KernelError } from '../../engine/kernel-error';
import { buildScatterList, type DmaDevice, type ScatterEntry } from './scatter-list';

export interface Exporter {
  /** As debugfs shows it: "drm", "system". */
  name: string;
  /** The exporter's own object. The dma-buf keeps a reference to it. */
  owner: Counted;
  /** Whether an attachment keeps its first mapping, as those of DRM drivers do. */
  cachesMappings?: boolean;
  /** The errno of an exporter that cannot be mapped into user space. */
  mmapError?: string;
}

/** A buffer as a file, which any driver can import. Its references are that file's. */
export class DmaBuf extends Counted {
  private static readonly byBuffer = new WeakMap<BoardBuffer, DmaBuf>();
  private readonly attached = new Set<Attachment>();

  constructor(
    readonly buffer: BoardBuffer,
    readonly exporter: Exporter,
  ) {
    super();
    exporter.owner.get();
    DmaBuf.byBuffer.set(buffer, this);
  }

  /** The dma-buf that a buffer is exported as now, if any. */
  static of(buffer: BoardBuffer): DmaBuf | undefined {
    return DmaBuf.byBuffer.get(buffer);
  }

  get attachments(): ReadonlySet<Attachment> {
    return this.attached;
  }

  hold(kind: HolderKind, holder: string): Release {
    return alsoHolding(this, this.buffer.hold(kind, holder));
  }

  /** The attachment keeps the dma-buf alive until it is detached. */
  attach(device: DmaDevice): Attachment {
    const release = this.hold('attachment', device.name);
    const attachment: Attachment = new Attachment(this, device, () => {
      this.attached.delete(attachment);
      release();
    });
    this.attached.add(attachment);
    return attachment;
  }

  mmap(bytes: number, holder: string): Mapping {
    if (bytes === 0 || bytesToPages(bytes) > this.buffer.pages) throw new KernelError('EINVAL');
    if (this.exporter.mmapError) throw new KernelError(this.exporter.mmapError);
    return { buffer: this.buffer, bytes, unmap: this.hold('mapping', holder) };
  }

  protected destroy(): void {
    if (DmaBuf.of(this.buffer) === this) DmaBuf.byBuffer.delete(this.buffer);
    this.exporter.owner.put();
  }
}

export type DmaDirection = 'to-device' | 'from-device' | 'bidirectional';

/** A device's claim on a dma-buf. Attaching alone maps nothing. */
export class Attachment {
  private mapCount = 0;
  private cached: { direction: DmaDirection; list: ScatterEntry[] } | undefined;

  constructor(
    readonly dmaBuf: DmaBuf,
    readonly device: DmaDevice,
    private readonly release: Release,
  ) {}

  map(direction: DmaDirection): ScatterEntry[] {
    const { cached, dmaBuf } = this;
    if (cached && cached.direction !== direction && cached.direction !== 'bidirectional') {
      throw new KernelError('EBUSY');
    }
    const list = cached?.list ?? buildScatterList(dmaBuf.buffer.segments, this.device);
    if (dmaBuf.exporter.cachesMappings) this.cached ??= { direction, list };
    this.mapCount++;
    return list;
  }

  unmap(): void {
    if (this.mapCount === 0) throw new Error(`${this.device.name} has nothing mapped`);
    this.mapCount--;
  }

  detach(): void {
    if (this.mapCount > 0) throw new Error(`${this.device.name} detached without unmapping`);
    this.release();
  }
}
