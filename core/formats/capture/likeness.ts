import { z } from 'zod';

/** One property of a simulated board, and where its value came from. */
const trait = z.object({
  name: z.string(),
  value: z.string(),
  /** "assumed" is the profile's word; "chosen" is the user's, such as `--cma`. */
  origin: z.enum(['detected', 'assumed', 'chosen']),
});
export type Trait = z.infer<typeof trait>;

/** How a simulation was fitted to the state in which one board was found. */
export const likenessSchema = z.object({
  /** The board's address, or the capture that told of it. */
  source: z.string(),
  traits: z.array(trait),
});
export type Likeness = z.infer<typeof likenessSchema>;
