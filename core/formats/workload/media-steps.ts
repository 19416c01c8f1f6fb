import { z } from 'zod';
import { MAX_COORDINATE, REGISTERS, USERPTR_FLAG } from '../g2d-registers';
import { byteCount } from '../../base/text/schema-fields';
import { defineStep, label, type LabelKind } from './fields';

export const DEFAULT_FORMAT = 'argb8888';

const MAX_RAW_COMMANDS = 1024;
/** The most that the Exynos4 codec decodes. */
const MAX_VIDEO = { edgePixels: 1920, fps: 240, frameBuffers: 32 };

const word = byteCount.pipe(z.number().max(0xffffffff, 'expected a 32-bit value'));
const coordinate = z.number().int().min(0).max(MAX_COORDINATE);
const edge = coordinate.min(1);

/** A buffer is a GEM `handle` of the step's client, or the whole of some `memory` as a userptr. */
const bufferFields = { handle: label.optional(), memory: label.optional() };

function countGiven(...values: unknown[]): number {
  return values.filter((value) => value !== undefined).length;
}

const rectangle = z
  .strictObject({ x: coordinate.default(0), y: coordinate.default(0), width: edge, height: edge })
  .refine(
    ({ x, y, width, height }) => Math.max(x + width, y + height) <= MAX_COORDINATE,
    `the engine's coordinates end at ${MAX_COORDINATE}`,
  );

const surface = z
  .strictObject({
    ...bufferFields,
    width: edge,
    height: edge,
    format: z.enum(['argb8888', 'xrgb8888', 'rgb565']).default(DEFAULT_FORMAT),
    stride: word.optional().describe('In bytes. Left out, rows have no padding.'),
    rectangle: rectangle
      .optional()
      .describe(
        "Left out, it is the whole surface. It may reach outside, as a faulty program's does.",
      ),
  })
  .refine(({ handle, memory }) => countGiven(handle, memory) === 1, 'give "handle" or "memory"');

const register = z.union(
  [
    z.enum(Object.keys(REGISTERS) as (keyof typeof REGISTERS)[]).transform((key) => REGISTERS[key]),
    word,
  ],
  { error: `expected an offset such as "0x104", or one of: ${Object.keys(REGISTERS).join(', ')}` },
);

const registerWrite = z.strictObject({ register, value: word });

const addressWrite = z
  .strictObject({
    register: register.refine((offset) => offset < USERPTR_FLAG, 'bit 31 is set by "memory"'),
    ...bufferFields,
    bytes: word.optional().describe("The userptr's size, if it is not that of the whole memory."),
    value: word.optional().describe('A bare handle number, to see an unknown one refused.'),
  })
  .refine(
    ({ handle, memory, value }) => countGiven(handle, memory, value) === 1,
    'give "handle", "memory" or "value"',
  );

const commandList = z.strictObject({
  registers: z.array(registerWrite).max(MAX_RAW_COMMANDS).default([]),
  addresses: z.array(addressWrite).max(MAX_RAW_COMMANDS).default([]),
  event: z.boolean().default(false),
});

export type Rectangle = z.output<typeof rectangle>;
export type Surface = z.output<typeof surface>;
export type RegisterWrite = z.output<typeof registerWrite>;
export type AddressWrite = z.output<typeof addressWrite>;
export type CommandList = z.output<typeof commandList>;

/** With `check`, the surfaces first get the test pattern and the result is read back, untimed. */
const drawFields = { client: label, destination: surface, check: z.boolean().default(false) };
const blitFields = {
  client: label,
  source: surface,
  destination: surface,
  check: drawFields.check,
};

interface Blit {
  source: Surface;
  destination: Surface;
  check: boolean;
}

function hasEqualSizes({ source, destination }: Blit): boolean {
  const from = source.rectangle ?? source;
  const to = destination.rectangle ?? destination;
  return from.width === to.width && from.height === to.height;
}

function canBeChecked({ source, destination, check }: Blit): boolean {
  return !check || (source.handle ?? source.memory) !== (destination.handle ?? destination.memory);
}

const UNEQUAL = 'the source and destination rectangles differ in size; only g2d.scale allows that';
const ONE_BUFFER = '"check" needs the source and destination in different buffers';

const g2dOperations = [
  defineStep('g2d.fill', { ...drawFields, colour: word }),
  defineStep('g2d.copy', blitFields)
    .refine(hasEqualSizes, UNEQUAL)
    .refine(canBeChecked, ONE_BUFFER),
  defineStep('g2d.scale', blitFields).refine(canBeChecked, ONE_BUFFER),
  defineStep('g2d.blend', {
    ...blitFields,
    mode: z.enum(['interpolate', 'over']).default('interpolate'),
  })
    .refine(hasEqualSizes, UNEQUAL)
    .refine(canBeChecked, ONE_BUFFER),
] as const;

/** Draws, and waits until it is done, over whichever route the board has. */
export type G2dOperation = z.output<(typeof g2dOperations)[number]>;

const videoEdge = edge.max(MAX_VIDEO.edgePixels);

export const mediaSteps = [
  ...g2dOperations,
  defineStep('g2d.cmdlist', { client: label, ...commandList.shape }).describe(
    "One SET_CMDLIST call: the list is checked and queued on the client's file.",
  ),
  defineStep('g2d.exec', { client: label, async: z.boolean().default(false) }).describe(
    "Runs the client's queued command lists.",
  ),
  defineStep('g2d.events', { client: label, count: z.number().int().min(0) }).describe(
    'Waits for the client\'s running lists, reads its events, and verifies that there are "count".',
  ),

  defineStep('display.show', {
    handle: label,
    width: edge.optional().describe("Left out, width and height are the screen's."),
    height: edge.optional(),
    keepsReference: z
      .boolean()
      .default(true)
      .describe(
        'False simulates a driver that forgets its reference. A real board skips such a step.',
      ),
  }).describe('Shows a buffer of 32-bit pixels from the next vsync, and waits for that.'),
  defineStep('display.off', {}).describe('Turns the display off.'),

  defineStep('codec.start', {
    width: videoEdge,
    height: videoEdge,
    fps: z.number().positive().max(MAX_VIDEO.fps).default(30),
    frameBuffers: z.number().int().min(1).max(MAX_VIDEO.frameBuffers).default(6),
    as: label.optional(),
  }).describe('Decodes NV12 video until the stream is stopped.'),
  defineStep('codec.stop', { stream: label }).describe('Stops a stream, and frees its buffers.'),
] as const;

export const mediaLabelKinds: Record<string, LabelKind> = { 'codec.start': 'stream' };
