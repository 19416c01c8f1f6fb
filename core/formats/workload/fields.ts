import { z } from 'zod';

/**
 * What a label can stand for. A step refers to a label through a field of the same name, at any
 * depth, which is how references are checked and how repeat counters are filled in.
 */
export const LABEL_KINDS = [
  'handle',
  'name',
  'fd',
  'map',
  'memory',
  'pin',
  'buffer',
  'ump',
  'scene',
  'stream',
] as const;
export type LabelKind = (typeof LABEL_KINDS)[number];

/** Names that look alike must be equal, or a stray space would open a second client. */
export const label = z.string().trim().normalize().min(1).max(200);
export const pixels = z.number().int().min(0).max(65535);

export function defineStep<Op extends string, Fields extends z.ZodRawShape>(
  op: Op,
  fields: Fields,
) {
  return z.strictObject({ op: z.literal(op), note: z.string().optional(), ...fields });
}
