import { findV4l2Limit, V4L2_HAS_NO_LISTS } from '#core/formats/g2d-lists/v4l2-route';
import type { G2dOperation, mediaSteps } from '#core/formats/workload/media-steps';
import type { DrmFile } from '../../memory/drm/drm-file';
import { G2dDrmRoute } from '../../media/g2d/drm-route';
import { drawOverDrm, drawOverV4l2, resolveList, variantOf } from './g2d-operations';
import type { SimulatedBoard } from '../simulated-board';
import type { OpsOf, StepHandlers, StepOutcome } from './step-handler';

const NO_G2D = { skipped: 'This board has no G2D driver.' };
const NO_DISPLAY = { skipped: 'This board has no display.' };
const NO_CODEC = { skipped: 'This board has no video codec.' };

export const mediaStepHandlers: StepHandlers<OpsOf<typeof mediaSteps>> = {
  'g2d.fill': draw,
  'g2d.copy': draw,
  'g2d.scale': draw,
  'g2d.blend': draw,
  'g2d.cmdlist': (step, board) =>
    callDrmRoute(board, step.client, (route, file) => ({
      variant: variantOf(route, step, () => route.setCommandList(file, resolveList(board, step))),
    })),
  'g2d.exec': (step, board) =>
    callDrmRoute(board, step.client, (route, file) => route.execute(file, step.async)),
  'g2d.events': (step, board) =>
    callDrmRoute(board, step.client, (route, file) => ({
      verified: route.readEvents(file).length === step.count,
    })),

  'display.show': (step, { media: { display }, process }) =>
    display ? { bytes: display.show(process.objectOf(step.handle), step) } : NO_DISPLAY,
  'display.off': (_, { media: { display } }) => (display ? display.turnOff() : NO_DISPLAY),

  'codec.start': (step, { media: { codec, streams } }) => {
    if (!codec) return NO_CODEC;
    const start = () => codec.start({ ...step, label: step.as ?? step.op });
    return { bytes: streams.assign(step.as, start).bytes };
  },
  'codec.stop': ({ stream }, { media: { codec, streams } }) =>
    codec ? streams.get(stream).stop() : NO_CODEC,
};

function draw(step: G2dOperation, board: SimulatedBoard): StepOutcome {
  const { g2d } = board.media;
  if (!g2d) return NO_G2D;
  if (g2d instanceof G2dDrmRoute) return drawOverDrm(board, g2d, step);
  const limit = findV4l2Limit(step);
  return limit ? { skipped: limit } : drawOverV4l2(board, g2d, step);
}

function callDrmRoute(
  { media: { g2d }, process }: SimulatedBoard,
  client: string,
  call: (route: G2dDrmRoute, file: DrmFile) => StepOutcome | void,
): StepOutcome | void {
  if (!g2d) return NO_G2D;
  if (!(g2d instanceof G2dDrmRoute)) return { skipped: V4L2_HAS_NO_LISTS };
  return call(g2d, process.client(client));
}
