import { z } from 'zod';

const parameter = z.strictObject({
  value: z.number().nonnegative(),
  origin: z.enum(['published', 'calibrated', 'assumed']),
  /** The publication or capture that it comes from. */
  source: z.string().optional(),
});

export type TimingParameter = z.infer<typeof parameter>;

/** A parameter that a profile may leave out. No published figure backs its default. */
export function assumed(value: number) {
  return parameter.default({ value, origin: 'assumed' });
}

export function published(value: number, source: string) {
  return parameter.default({ value, origin: 'published', source });
}
