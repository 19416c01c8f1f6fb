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
    /** A raw GPU address, such as 0. */
    address: byteCount.optional(),
    offset: byteCount.default(0),
    /** By default the rest of the buffer, or for a target one frame of 32-bit pixels. */
    bytes: byteCount.optional(),
  })
  .check(oneOf('buffer', 'address'));
export type GpuRange = z.output<typeof gpuRange>;

export const gpuSteps = [
  defineStep('gpu.alloc', { client: label, bytes: byteCount, readOnly, as }),
  /** `fd` is any dma-buf, an ION buffer included. */
  defineStep('gpu.import', {
    client: label,
    fd: label.optional(),
    ump: label.optional(),
    readOnly,
    as,
  }).check(oneOf('fd', 'ump')),
  defineStep('gpu.free', { buffer: label }),
  /** Stops the client's scenes, and frees its GPU buffers and address space. */
  defineStep('gpu.close', { client: label }),
  /** Runs a GP job whose very first fetch is this unmapped address, so it faults and does no more. */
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
    ),

  defineStep('ump.alloc', { client: label, bytes: byteCount, as }),
  /** Opens the secure id that `ump` had, whichever buffer has it now, or an id given as a number. */
  defineStep('ump.open', {
    client: label,
    ump: label.optional(),
    secureId: z.number().int().min(0).optional(),
    as,
  }).check(oneOf('ump', 'secureId')),
  defineStep('ump.release', { ump: label }),
  defineStep('ion.alloc', { bytes: byteCount, heap: label.default('system'), as }),

  /** A board draws it with the program in probe/scene/, or runs `command` in its place. */
  defineStep('gpu.scene', {
    client: label,
    frames: frameCount,
    width: pixels.min(1),
    height: pixels.min(1),
    vertices: z.number().int().min(0).max(MAX_VERTICES).default(10_000),
    /** How often each pixel is shaded. */
    overdraw: cost.default(1.5),
    /** Multiples of the simplest shader's cost. */
    vertexCost: cost.default(2),
    fragmentCost: cost.default(2),
    /** The fraction by which a frame's work may differ from those figures. */
    variation: z.number().min(0).max(1).default(0.1),
    /** How long the program takes to prepare a frame. */
    cpuMs: z.number().min(0).max(MAX_CPU_MS).default(1),

    vertexData: gpuRange.optional(),
    textures: z.array(gpuRange).max(MAX_TEXTURES).default([]),
    /** Without it, the scene allocates its own. */
    target: gpuRange.optional(),
    /** A buffer of this size is allocated for each frame, and freed once the frame is drawn. */
    churnBytes: byteCount.default(0),
    heapBytes: byteCount.default(32 * KIB),
    maxHeapBytes: byteCount.default(16 * MIB),

    priority: z.enum(GPU_PRIORITIES).default('normal'),
    vsync: z.boolean().default(true),
    /** Asks the vendor driver not to invalidate the L2 cache before each job. */
    keepL2: z.boolean().default(false),
    /** In this frame, counted from 0, a shader never ends. */
    endlessShader: z
      .strictObject({
        stage: z.enum(['vertex', 'fragment']).default('fragment'),
        frame: z.number().int().min(0).default(0),
      })
      .optional(),
    /** The next step starts at once. */
    background: z.boolean().default(false),
    command: z.string().optional(),
    as,
  }),
  /** Waits for the scene's end, or until that many of its frames are over. */
  defineStep('gpu.wait', { scene: label, frames: frameCount.optional() }),
] as const;

export const gpuLabelKinds: Record<string, LabelKind> = {
  'gpu.alloc': 'buffer',
  'gpu.import': 'buffer',
  'ump.alloc': 'ump',
  'ump.open': 'ump',
  'ion.alloc': 'fd',
  'gpu.scene': 'scene',
};
