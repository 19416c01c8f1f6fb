import type { DrmDevice } from '../memory/drm/drm-device';
import type { GemObject } from '../memory/drm/gem-object';
import type { Machine } from '../engine/machine';
import type { DmaMapping, DmaSpace } from './dma-space';

/** Exynos DRM maps each object for all of its devices at once, for as long as the object lives. */
export class GemAddresses {
  private readonly mappings = new Map<GemObject, DmaMapping>();

  constructor(machine: Machine, space: DmaSpace, device: DrmDevice | undefined) {
    device?.onObjectCreated.listen((object) => {
      const { segments, label, pages } = object.buffer;
      this.mappings.set(object, space.map(segments, label));
      machine.scheduler.advance(space.mapCostUs(pages));
    });
    device?.onObjectDestroyed.listen((object) => {
      this.mappings.get(object)?.unmap();
      this.mappings.delete(object);
    });
  }

  /** Null for an object of another DRM device. */
  addressOf(object: GemObject): number | null {
    return this.mappings.get(object)?.address ?? null;
  }
}
