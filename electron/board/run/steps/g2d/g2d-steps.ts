import { pixelBytes, windowOf } from '#core/formats/g2d-lists/surface';
import { V4L2_HAS_NO_LISTS } from '#core/formats/g2d-lists/v4l2-route';
import type { G2dOperation } from '#core/formats/workload/media-steps';
import { Skip, type StepContext, type StepHandlers, type StepOutcome } from '../../step-context';
import { clientFile } from '../files';
import { DrmRoute } from './drm-route';
import { drawOverV4l2 } from './v4l2-route';

type G2dOp = G2dOperation['op'] | `g2d.${'cmdlist' | 'exec' | 'events'}`;

const NO_DRIVER =
  'No G2D driver is bound. An Exynos4210 needs CONFIG_VIDEO_SAMSUNG_S5P_G2D, and an Exynos4412 ' +
  'that or CONFIG_DRM_EXYNOS_G2D.';

export const g2dStepHandlers: StepHandlers<G2dOp> = {
  'g2d.fill': draw,
  'g2d.copy': draw,
  'g2d.scale': draw,
  'g2d.blend': draw,
  'g2d.cmdlist': async (step, context) => (await drmRoute(context, step.client)).queue(step),
  'g2d.exec': async (step, context) => (await drmRoute(context, step.client)).execute(step.async),
  'g2d.events': async ({ client, count }, context) =>
    (await drmRoute(context, client)).readEvents(count),
};

async function draw(step: G2dOperation, context: StepContext): Promise<StepOutcome> {
  const outcome =
    context.board.g2dRoute === 'v4l2'
      ? await drawOverV4l2(context, step)
      : await (await drmRoute(context, step.client)).draw(step);
  return outcome.error ? outcome : { ...outcome, bytes: pixelBytes(windowOf(step.destination)) };
}

/** With no device bound, the DRM driver's G2D ioctls follow a null pointer. */
async function drmRoute(context: StepContext, client: string): Promise<DrmRoute> {
  const { g2dRoute } = context.board;
  if (g2dRoute !== 'drm') throw new Skip(g2dRoute ? V4L2_HAS_NO_LISTS : NO_DRIVER);
  return new DrmRoute(context, await clientFile(context, client));
}
