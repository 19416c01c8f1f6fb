import { z } from 'zod';

const positive = z.number().positive();

export const mediaFields = {
  systemMmu: z.boolean().default(false),
  g2d: z
    .strictObject({ route: z.enum(['drm', 'v4l2']), clockMhz: positive })
    .nullable()
    .default(null),
  display: z
    .strictObject({
      controller: z.enum(['fimd', 'mixer']),
      width: positive.int(),
      height: positive.int(),
      refreshHz: positive,
    })
    .nullable()
    .default(null),
};

export const mediaTiming = {};
