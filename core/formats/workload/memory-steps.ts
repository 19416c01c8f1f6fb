import { z } from 'zod';
import { byteCount } from '../../base/text/schema-fields';
import { defineStep, label, pixels, type LabelKind } from './fields';

const as = label.optional();
const pattern = byteCount.pipe(z.number().max(0xffffffff, 'expected a 32-bit value'));

export const memorySteps = [
  /** Needed only for a device other than Exynos DRM, which a client opens on first use. */
  defineStep('client.open', { client: label, device: z.enum(['exynos', 'vgem', 'lima']) }),
  defineStep('client.close', { client: label }),

  defineStep('gem.create', {
    client: label,
    bytes: byteCount,
    contiguous: z.boolean().default(true),
    as,
  }),
  defineStep('dumb.create', {
    client: label,
    width: pixels,
    height: pixels,
    bpp: pixels.default(32),
    as,
  }),
  defineStep('gem.close', { handle: label }),
  defineStep('gem.flink', { handle: label, as }),
  defineStep('gem.open', { client: label, name: label, as }),
  /** `offset` is added to the object's own mmap offset. */
  defineStep('gem.mmap', { handle: label, bytes: byteCount, offset: byteCount.default(0), as }),
  defineStep('munmap', { map: label }),

  defineStep('prime.export', { handle: label, as }),
  defineStep('prime.import', { client: label, fd: label, as }),
  /** "cma" is the default area's heap, whatever the board calls it. */
  defineStep('heap.alloc', { bytes: byteCount, heap: label.default('cma'), as }),
  defineStep('fd.mmap', { fd: label, bytes: byteCount, as }),
  defineStep('fd.close', { fd: label }),

  /** Writes the 32-bit `pattern + n` to each word n of a mapping; `map.check` reads it back. */
  defineStep('map.fill', { map: label, pattern }),
  defineStep('map.check', { map: label, pattern }),

  /** Anonymous memory with every page touched. The kernel lends it idle CMA pages. */
  defineStep('memory.pressure', { bytes: byteCount, as }),
  defineStep('memory.release', { memory: label }),
  /** Holds one page in every `stride` bytes of that memory in place, as I/O in flight does. */
  defineStep('memory.pin', { memory: label, stride: byteCount.default(256 * 1024), as }),
  defineStep('memory.unpin', { pin: label }),
] as const;

/** What each step's `as` stands for. */
export const memoryLabelKinds: Record<string, LabelKind> = {
  'gem.create': 'handle',
  'dumb.create': 'handle',
  'gem.flink': 'name',
  'gem.open': 'handle',
  'gem.mmap': 'map',
  'prime.export': 'fd',
  'prime.import': 'handle',
  'heap.alloc': 'fd',
  'fd.mmap': 'map',
  'memory.pressure': 'memory',
  'memory.pin': 'pin',
};
