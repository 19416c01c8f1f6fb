import { z } from 'zod';
import { byteCount } from '../../base/text/schema-fields';
import { assumed, clockMhz, published } from './timing-parameter';

const pixels = z.number().int().min(1).max(16_384);

export const mediaFields = {
  systemMmu: z.boolean().default(false),
  g2d: z
    .strictObject({ route: z.enum(['drm', 'v4l2']), clockMhz })
    .nullable()
    .default(null),
  display: z
    .strictObject({
      controller: z.enum(['fimd', 'mixer']),
      width: pixels,
      height: pixels,
      refreshHz: z.number().min(1).max(1000),
      bootFramebuffer: byteCount
        .pipe(z.number().max(0xffffffff))
        .optional()
        .describe(
          'The physical address that the boot loader left the controller showing, if it did.',
        ),
    })
    .nullable()
    .default(null),
};

export const mediaTiming = {
  g2dJobUs: assumed(60).describe(
    "From the call to the engine's start, and from its interrupt back to the caller.",
  ),
  g2dResumeUs: assumed(120),
  g2dFillCyclesPerPixel: assumed(0.25),
  g2dCopyCyclesPerPixel: assumed(0.5),
  g2dScaleCyclesPerPixel: published(
    0.51,
    'derived from 1580 µs for 822×720 on an Exynos4412: RetroArch, README-exynos.md',
  ),
  g2dBlendCyclesPerPixel: assumed(1),
  userptrPinPerPageUs: assumed(1.5).describe(
    'Pinning and cleaning the caches for one page of user memory.',
  ),
  userptrUnpinPerPageUs: assumed(0.8),
  sysmmuMapPerPageUs: assumed(0.1),
  codecBusPasses: assumed(3).describe(
    "How often each decoded frame's bytes cross the bus: written once, read as a reference.",
  ),
};
