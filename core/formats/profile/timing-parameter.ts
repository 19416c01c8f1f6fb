import { z } from 'zod';

/** Far beyond any board. Without a bound, a slip of the finger could simulate for years. */
const MAX_VALUE = 10_000_000;
const MAX_CLOCK_MHZ = 10_000;

export const clockMhz = z.number().min(1).max(MAX_CLOCK_MHZ);

const parameter = z.strictObject({
  value: z.number().nonnegative().max(MAX_VALUE),
  origin: z.enum(['published', 'calibrated', 'assumed']),
  source: z.string().optional().describe('The publication or capture that it comes from.'),
});

/** A parameter that a profile may leave out. No published figure backs its default. */
export function assumed(value: number) {
  return parameter.default({ value, origin: 'assumed' });
}

export function published(value: number, source: string) {
  return parameter.default({ value, origin: 'published', source });
}
