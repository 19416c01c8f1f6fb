import { Signal } from '#core/base/signal';
import type { DrmFile, FileSignals, HandleChange } from './drm-file';
import { GemDevice } from './gem-device';

/** One /dev/dri node. */
export class DrmDevice extends GemDevice implements FileSignals {
  readonly onFileOpened = new Signal<DrmFile>();
  readonly onHandleOpened = new Signal<HandleChange>();
  readonly onHandleClosed = new Signal<HandleChange>();
  readonly onFileReleased = new Signal<DrmFile>();
}
