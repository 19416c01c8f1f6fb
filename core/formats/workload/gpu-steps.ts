import { z } from 'zod';
import { byteCount } from '../../base/text/schema-fields';
import { KIB, MIB } from '../../base/units';
import { defineStep, label, pixels, type LabelKind } from './fields';

const MAX_FRAMES = 10_000_000;
const MAX_VERTICES = 100_000_000;
const MAX_COST = 100_000;
const MAX_TEXTURES = 256;
const MAX_CPU_MS = 60_000;
/** The Mali fetches whole cache lines, so only the start of one is reported as it was given. */
const CACHE_LINE_BYTES = 64;

/** The most urgent first. */
export const GPU_PRIORITIES = ['high', 'normal', 'low'] as const;

const as = label.optional();
const readOnly = z.boolean().default(false);
const frameCount = z.number().int().min(1).max(MAX_FRAMES);
const cost = z.number().min(0).max(MAX_COST);

function oneOf(first: string, second: string) {
  const hasOne = (fields: Record<string, unknown>) =>
    (fields[first] === undefined) !== (fields[second] === undefined);
  return z.refine<Record<string, unknown>>(hasOne, `expected either "${first}" or "${second}"`);
}

/** What the GPU really touches. Nothing keeps it inside the buffer, or the buffer alive. */
const gpuRange = z
  .strictObject({
    buffer: label.optional(),
    address: byteCount.optional().describe('A raw GPU address, such as 0.'),
    offset: byteCount.default(0),
    bytes: byteCount
      .optional()
      .describe('By default the rest of the buffer, or for a target one frame of 32-bit pixels.'),
  })
  .check(oneOf('buffer', 'address'));
export type GpuRange = z.output<typeof gpuRange>;

export const gpuSteps = [
  defineStep('gpu.alloc', { client: label, bytes: byteCount, readOnly, as }).describe(
    "Allocates a buffer in the client's GPU address space.",
  ),
  defineStep('gpu.import', {
    client: label,
    fd: label.optional(),
    ump: label.optional(),
    readOnly,
    as,
  })
    .check(oneOf('fd', 'ump'))
    .describe('Maps a shared buffer for the GPU. "fd" is any dma-buf, an ION buffer included.'),
  defineStep('gpu.free', { buffer: label }).describe('Frees a GPU buffer.'),
  defineStep('gpu.close', { client: label }).describe(
    "Stops the client's scenes, and frees its GPU buffers and address space.",
  ),
  defineStep('gpu.fault', {
    client: label,
    buffer: label.optional(),
    address: byteCount.optional(),
    offset: byteCount.default(0),
  })
    .check(oneOf('buffer', 'address'))
    .refine(
      ({ address = 0, offset }) => (address + offset) % CACHE_LINE_BYTES === 0,
      `expected an address and offset that add up to a multiple of ${CACHE_LINE_BYTES}`,
    )
    .describe(
      'Runs a GP job whose very first fetch is this unmapped address, so it faults and does no more.',
    ),

  defineStep('ump.alloc', { client: label, bytes: byteCount, as }).describe(
    "Allocates a buffer of the vendor driver's UMP.",
  ),
  defineStep('ump.open', {
    client: label,
    ump: label.optional(),
    secureId: z.number().int().min(0).optional(),
    as,
  })
    .check(oneOf('ump', 'secureId'))
    .describe(
      'Opens the secure id that "ump" had, whichever buffer has it now, or an id given as a number.',
    ),
  defineStep('ump.release', { ump: label }).describe('Drops a reference to a UMP buffer.'),
  defineStep('ion.alloc', { bytes: byteCount, heap: label.default('system'), as }).describe(
    'Allocates a buffer from an ION heap.',
  ),

  defineStep('gpu.scene', {
    client: label,
    frames: frameCount,
    width: pixels.min(1),
    height: pixels.min(1),
    vertices: z.number().int().min(0).max(MAX_VERTICES).default(10_000),
    overdraw: cost.default(1.5).describe('How often each pixel is shaded.'),
    vertexCost: cost.default(2).describe("Multiples of the simplest shader's cost."),
    fragmentCost: cost.default(2),
    variation: z
      .number()
      .min(0)
      .max(1)
      .default(0.1)
      .describe("The fraction by which a frame's work may differ from those figures."),
    cpuMs: z
      .number()
      .min(0)
      .max(MAX_CPU_MS)
      .default(1)
      .describe('How long the program takes to prepare a frame.'),

    vertexData: gpuRange.optional(),
    textures: z.array(gpuRange).max(MAX_TEXTURES).default([]),
    target: gpuRange.optional().describe('Without it, the scene allocates its own.'),
    churnBytes: byteCount
      .default(0)
      .describe(
        'A buffer of this size is allocated for each frame, and freed once the frame is drawn.',
      ),
    heapBytes: byteCount.default(32 * KIB),
    maxHeapBytes: byteCount.default(16 * MIB),

    priority: z.enum(GPU_PRIORITIES).default('normal'),
    vsync: z.boolean().default(true),
    keepL2: z
      .boolean()
      .default(false)
      .describe('Asks the vendor driver not to invalidate the L2 cache before each job.'),
    endlessShader: z
      .strictObject({
        stage: z.enum(['vertex', 'fragment']).default('fragment'),
        frame: z.number().int().min(0).default(0),
      })
      .optional()
      .describe('In this frame, counted from 0, a shader never ends.'),
    background: z.boolean().default(false).describe('The next step starts at once.'),
    command: z.string().optional(),
    as,
  }).describe(
    'Draws frames. A board does so with the program in probe/scene/, or runs "command" in its place.',
  ),
  defineStep('gpu.wait', { scene: label, frames: frameCount.optional() }).describe(
    "Waits for the scene's end, or until that many of its frames are over.",
  ),
] as const;

export const gpuLabelKinds: Record<string, LabelKind> = {
  'gpu.alloc': 'buffer',
  'gpu.import': 'buffer',
  'ump.alloc': 'ump',
  'ump.open': 'ump',
  'ion.alloc': 'fd',
  'gpu.scene': 'scene',
};
