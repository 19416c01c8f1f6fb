import { z } from 'zod';

export const gpuFields = {
  /** Null on a board whose Mali is absent or disabled. */
  gpu: z
    .strictObject({
      driver: z.enum(['lima', 'vendor']),
      ppCount: z.number().int().min(1).max(8),
      /** The frequency steps, slowest first. */
      clocksMhz: z.array(z.number().positive()).min(1),
    })
    .nullable()
    .default(null),
};

export const gpuTiming = {};
