import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import { bytesToPages, GIB, PAGE_BYTES } from '#core/base/units';
import type { BufferRegistry } from '../buffers/buffer-registry';
import type { DmaBuf } from '../dma-buf/dma-buf';
import { KernelError } from '../../engine/kernel-error';
import { Signal } from '#core/base/signal';
import type { Allocation } from '../pages/segment';
import { IdTable } from '../../engine/structures/id-table';
import type { DrmDriver, DumbRequest, GemRequest } from './drm-driver';
import { GemObject } from './gem-object';
import { VmaOffsetManager } from './vma-offset-manager';

const MAX_DUMB_BYTES = 4 * GIB - PAGE_BYTES;

/** A DRM device's GEM objects. Each one that it returns comes with a reference for the caller. */
export class GemDevice {
  readonly offsets = new VmaOffsetManager<GemObject>();
  readonly names = new IdTable<GemObject>(1);
  /** Whether a file needs a handle to an object before it may map it. */
  readonly guardsOffsets: boolean;

  /** For the MMUs, which map an object as it is made or imported. */
  readonly onObjectCreated = new Signal<GemObject>();
  readonly onObjectDestroyed = new Signal<GemObject>();

  constructor(
    readonly driver: DrmDriver,
    profile: Profile,
    private readonly buffers: BufferRegistry,
  ) {
    this.guardsOffsets = kernelAtLeast(profile, 3, 12);
  }

  create(request: GemRequest): GemObject {
    // The kernel reserves the offsets before it looks for memory.
    if (this.offsets.findRoom(bytesToPages(request.bytes)) === null)
      throw new KernelError('ENOSPC');
    return this.wrap(this.driver.allocate(request), request.label, this.driver.name);
  }

  createDumb(request: DumbRequest): GemObject {
    const { driver } = this;
    if (!driver.allocateDumb) throw new KernelError('ENOSYS');
    const bytes = request.width * Math.ceil(request.bpp / 8) * request.height;
    if (bytes === 0 || bytes > MAX_DUMB_BYTES) throw new KernelError('EINVAL');
    const kind = driver.name === 'exynos' ? 'dumb' : driver.name;
    return this.wrap(driver.allocateDumb(request), request.label, kind);
  }

  /** The object behind a dma-buf that this device exported, if it did. */
  ownObjectOf(dmaBuf: DmaBuf): GemObject | null {
    const { owner } = dmaBuf.exporter;
    return owner instanceof GemObject && owner.device === this ? owner : null;
  }

  import(dmaBuf: DmaBuf): GemObject {
    const own = this.ownObjectOf(dmaBuf);
    if (own) return own.get();

    const attachment = dmaBuf.attach(this.driver.dmaDevice);
    let isMapped = false;
    try {
      const list = attachment.map('bidirectional');
      isMapped = true;
      this.driver.checkImport?.(list);
    } catch (error) {
      if (isMapped) attachment.unmap();
      attachment.detach();
      throw error;
    }
    return this.announce(new GemObject(this, dmaBuf.buffer, attachment));
  }

  private wrap(allocation: Allocation, label: string, kind: string): GemObject {
    return this.announce(new GemObject(this, this.buffers.create({ label, kind, allocation })));
  }

  private announce(object: GemObject): GemObject {
    try {
      this.onObjectCreated.send(object);
    } catch (error) {
      // A listener may refuse it, as an MMU with no addresses left does.
      if (error instanceof KernelError) object.put();
      throw error;
    }
    return object;
  }
}
