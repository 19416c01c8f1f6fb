import { z } from 'zod';
import { byteCount } from '../../base/text/schema-fields';
import { KIB, MIB } from '../../base/units';
import { assumed, clockMhz, published } from './timing-parameter';

const HOUR_MS = 3_600_000;
const milliseconds = z.number().min(1).max(HOUR_MS);

export const gpuSchema = z.strictObject({
  driver: z.enum(['lima', 'vendor']),
  ppCount: z.number().int().min(1).max(8),
  clocksMhz: z.array(clockMhz).min(1).describe('The frequency steps, slowest first.'),

  // A field that is left out of this group takes the driver's default.
  governor: z.enum(['simple_ondemand', 'performance', 'powersave']).optional(),
  power: z.enum(['always-on', 'job-control']).optional(),
  idleMs: milliseconds.optional(),
  jobTimeoutMs: milliseconds.optional(),
  hangCheckMs: milliseconds.optional(),

  allocator: z
    .enum(['os', 'block', 'buddy'])
    .optional()
    .describe(
      'The vendor driver\'s allocator. "block" and "buddy" hand out the carve-out named "mali".',
    ),
  memoryLimitBytes: byteCount.optional().describe("The limit of the vendor driver's OS allocator."),
  ump: z
    .strictObject({
      backend: z.enum(['os', 'dedicated']).default('os'),
      limitBytes: byteCount.default(64 * MIB).describe('The limit of the OS back end.'),
    })
    .optional()
    .describe('The "dedicated" back end hands out the carve-out named "ump".'),
  ion: z
    .boolean()
    .optional()
    .describe(
      'Whether ION is there. Its heaps are "system", "system-contig", and each carve-out whose name starts with "ion".',
    ),
});
export type GpuProfile = z.output<typeof gpuSchema>;

export const gpuFields = {
  gpu: gpuSchema
    .nullable()
    .default(null)
    .describe('Null on a board whose Mali is absent or disabled.'),
};

const ARM_PEAK = "ARM's peak figures for the Mali-400 MP at 275 MHz";

export const gpuTiming = {
  gpVertexCycles: published(9.2, `30 million triangles a second: ${ARM_PEAK}`),
  gpTileCycles: assumed(8),
  ppFragmentCycles: published(1, `1.1 billion pixels a second on four PPs: ${ARM_PEAK}`),
  ppTileCycles: assumed(120),
  ppVertexCycles: assumed(6),
  gpSetupUs: assumed(0).describe('What a GP job takes beyond gpuJobUs before its first vertex.'),
  gpVertexLatencyNs: assumed(0).describe(
    'The time for a vertex that a faster clock does not shorten, such as a wait for memory.',
  ),
  ppTileLatencyUs: assumed(0).describe('The same for a tile.'),
  gpuVertexBytes: assumed(48).describe(
    'Attributes read and varyings written by the GP. The PPs read half as much back.',
  ),
  gpuListVertexBytes: assumed(8).describe('Polygon lists, which fill the tiler heap.'),
  gpuL2InvalidateCycles: assumed(2048),
  gpuL2RefillBytes: assumed(128 * KIB),
  gpuJobUs: assumed(40).describe('Starting a job and taking its interrupt.'),
  gpuHeapUserUs: assumed(900),
  gpuHeapKernelUs: assumed(120),
  gpuPowerUpUs: assumed(300),
  gpuResetUs: assumed(500),
};
