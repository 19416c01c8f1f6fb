import { z } from 'zod';
import { byteCount } from '../../base/text/schema-fields';
import { DEFAULT_CMA_ALIGN_ORDER, KIB, MAX_CMA_ALIGN_ORDER } from '../../base/units';
import { assumed, published } from './timing-parameter';

export const MAX_CMA_AREAS = 8;

const pageCount = z.number().int().nonnegative();
const name = z.string().min(1);

const cmaArea = z.strictObject({
  name,
  base: byteCount
    .optional()
    .describe('Left out, the area goes as high in memory as it fits, as the kernel places it.'),
  bytes: byteCount,
  devices: z.array(name).default([]).describe('The devices to which it is private.'),
  bootAllocations: z
    .array(z.strictObject({ owner: name, bytes: byteCount }))
    .default([])
    .describe('What drivers take at boot, in order, after the atomic pool.'),
  held: z
    .array(z.strictObject({ page: pageCount, pages: pageCount }))
    .optional()
    .describe(
      "The pages in use at the start, from the area's base. They replace the boot allocations.",
    ),
});

export const memoryFields = {
  memory: z.strictObject({
    base: byteCount,
    bytes: byteCount,
    carveouts: z
      .array(z.strictObject({ name, base: byteCount, bytes: byteCount }))
      .default([])
      .describe('Regions taken out of RAM at boot. They are not CMA.'),
  }),
  cma: z.strictObject({
    maxAlignOrder: z
      .number()
      .int()
      .min(0)
      .max(MAX_CMA_ALIGN_ORDER)
      .default(DEFAULT_CMA_ALIGN_ORDER),
    atomicPoolBytes: byteCount.default(256 * KIB),
    areas: z
      .array(cmaArea)
      .min(1)
      .max(MAX_CMA_AREAS)
      .describe('The first is the default area, which "cma=" sizes.'),
  }),
  drmDevices: z.array(z.enum(['exynos', 'vgem', 'lima'])).default([]),
  heaps: z
    .array(z.strictObject({ name, area: name.optional() }))
    .default([])
    .describe('A heap with an "area" allocates from that CMA area; one without is a system heap.'),
};

export const memoryTiming = {
  ioctlUs: assumed(4),
  primeExportUs: assumed(25),
  primeImportUs: assumed(10),
  cmaAllocUs: assumed(150),
  cmaPerPageUs: assumed(0.4),
  migratePerPageUs: assumed(14),
  zeroMBps: published(1594, 'memset on an Origen: S. Siamashka, 2011-09-13'),
  busMBps: published(2340, 'STREAM scale on an Origen: S. Siamashka, 2011-09-13'),
};
