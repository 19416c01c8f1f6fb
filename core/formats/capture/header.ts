import { z } from 'zod';
import { profileSchema } from '../profile/schema';
import { workloadSchema } from '../workload/schema';
import { likenessSchema } from './likeness';
import { CAPTURE_FORMAT } from './signature';

/** A live capture that is read back from disk is shown as "recorded". */
export type Origin = 'live' | 'recorded' | 'imported' | 'simulated';

/** The first line of a capture. Each line after it is one event. */
export const captureHeaderSchema = z.object({
  format: z.literal(CAPTURE_FORMAT),
  version: z.number().int().min(1),
  origin: z.enum(['live', 'imported', 'simulated']),
  title: z.string(),
  /** ISO 8601, by the host's clock. */
  startedAt: z.string(),
  /** "sim", a board's address, or the file that was imported. */
  target: z.string(),
  board: z.string().optional(),
  kernel: z.string().optional(),
  profile: profileSchema.optional(),
  like: likenessSchema.optional(),
  workload: workloadSchema.optional(),
  seed: z.number().optional(),
});

export type CaptureHeader = z.infer<typeof captureHeaderSchema>;

export function originOnceSaved({ origin }: CaptureHeader): Origin {
  return origin === 'live' ? 'recorded' : origin;
}
