import { z } from 'zod';
import { byteCount } from '../../base/text/schema-fields';
import { defineStep, label, pixels, type LabelKind } from './fields';

const as = label.optional();
const pattern = byteCount.pipe(z.number().max(0xffffffff, 'expected a 32-bit value'));

export const memorySteps = [
  defineStep('client.open', { client: label, device: z.enum(['exynos', 'vgem', 'lima']) }).describe(
    'Opens a DRM device. It is needed only for a device other than Exynos DRM, which a client opens on first use.',
  ),
  defineStep('client.close', { client: label }).describe(
    "Closes the client's DRM file, which drops all of its handles.",
  ),

  defineStep('gem.create', {
    client: label,
    bytes: byteCount,
    contiguous: z.boolean().default(true),
    as,
  }).describe('Allocates an Exynos GEM buffer.'),
  defineStep('dumb.create', {
    client: label,
    width: pixels,
    height: pixels,
    bpp: pixels.default(32),
    as,
  }).describe('Allocates a dumb buffer of this many pixels.'),
  defineStep('gem.close', { handle: label }).describe(
    'Drops a handle. The buffer is freed with its last reference.',
  ),
  defineStep('gem.flink', { handle: label, as }).describe(
    'Gives a buffer a global name, which another client can open.',
  ),
  defineStep('gem.open', { client: label, name: label, as }).describe(
    'Opens a buffer by its global name.',
  ),
  defineStep('gem.mmap', {
    handle: label,
    bytes: byteCount,
    offset: byteCount.default(0),
    as,
  }).describe('Maps a buffer. "offset" is added to the object\'s own mmap offset.'),
  defineStep('munmap', { map: label }).describe('Removes a mapping.'),

  defineStep('prime.export', { handle: label, as }).describe(
    'Exports a handle as a dma-buf descriptor.',
  ),
  defineStep('prime.import', { client: label, fd: label, as }).describe(
    'Imports a dma-buf descriptor as a handle of this client.',
  ),
  defineStep('heap.alloc', { bytes: byteCount, heap: label.default('cma'), as }).describe(
    'Allocates from a dma-buf heap. "cma" is the default area\'s heap, whatever the board calls it.',
  ),
  defineStep('fd.mmap', { fd: label, bytes: byteCount, as }).describe('Maps a dma-buf descriptor.'),
  defineStep('fd.close', { fd: label }).describe('Closes a dma-buf descriptor.'),

  defineStep('map.fill', { map: label, pattern }).describe(
    'Writes the 32-bit "pattern + n" to each word n of a mapping; "map.check" reads it back.',
  ),
  defineStep('map.check', { map: label, pattern }).describe(
    'Verifies that a mapping holds what "map.fill" wrote with this pattern.',
  ),

  defineStep('memory.pressure', { bytes: byteCount, as }).describe(
    'Anonymous memory with every page touched. Its pages are movable, so they may lie in CMA.',
  ),
  defineStep('memory.release', { memory: label }).describe(
    'Frees the memory of a "memory.pressure" step.',
  ),
  defineStep('memory.pin', { memory: label, stride: byteCount.default(256 * 1024), as }).describe(
    'Holds one page in every "stride" bytes of that memory in place, as I/O in flight does.',
  ),
  defineStep('memory.unpin', { pin: label }).describe('Lets pinned pages move again.'),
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
