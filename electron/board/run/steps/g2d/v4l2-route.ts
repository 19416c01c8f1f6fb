import { surfacesOf } from '#core/formats/g2d-lists/command-list';
import { USERPTR_NEEDS_SYSTEM_MMU } from '#core/formats/g2d-lists/hazards';
import { wholeOf, windowOf } from '#core/formats/g2d-lists/surface';
import { findV4l2Hazard, findV4l2Limit } from '#core/formats/g2d-lists/v4l2-route';
import type { G2dOperation, Surface } from '#core/formats/workload/media-steps';
import { Refusal, Skip, type StepContext, type StepOutcome } from '../../step-context';
import { callEngine, requireEngine } from './engine';
import { deadlineMs } from './g2d-state';
import { isDrawnCorrectly, paintPattern, placeOfMemory, type Place, type Places } from './pixels';
import { requireSystemMmuOn } from './system-mmu-power';

const QUEUES = { DST: 1, SRC: 2 };
const MEMORY = { mmap: 1, userptr: 2 };
/** "RGB4" and "RGBR". The driver has no format with alpha. */
const FOURCCS = { argb8888: 0x34424752, xrgb8888: 0x34424752, rgb565: 0x52424752 };
const NO_NODE = 'The V4L2 G2D driver is bound, but has no node in /sys/class/video4linux.';

/** The driver cannot import a GEM buffer, so one of its own stands in for each handle. */
export async function drawOverV4l2(context: StepContext, step: G2dOperation): Promise<StepOutcome> {
  const { board, process } = context;
  const hasUserptr = surfacesOf(step).some(({ surface }) => surface.memory !== undefined);
  const skipReason = findV4l2Limit(step) ?? findV4l2Hazard(step);
  if (skipReason) throw new Skip(skipReason);
  if (hasUserptr && !board.g2dHasSystemMmu) throw new Skip(USERPTR_NEEDS_SYSTEM_MMU);
  if (!board.g2dVideoPath) throw new Skip(NO_NODE);
  requireEngine(context);
  await requireSystemMmuOn(context);

  const [fd = 0] = await context.call('v4l2.open', [], board.g2dVideoPath);
  const mapped: Place[] = [];
  try {
    return { variant: hasUserptr ? 'userptr' : 'mmap', ...(await draw(context, step, fd, mapped)) };
  } catch (error) {
    if (error instanceof Refusal) return { error: error.errno, durationUs: context.callUs };
    throw error;
  } finally {
    for (const { address, bytes } of mapped) await context.call('munmap', [address, bytes]);
    // Closing waits for the job, with no deadline.
    if (!process.g2d.isSilent) await context.call('v4l2.close', [fd]);
  }
}

/** Adds each mapping that it makes to `mapped`. */
async function draw(context: StepContext, step: G2dOperation, fd: number, mapped: Place[]) {
  const places: Places = new Map();
  const buffers: number[] = [];
  for (const { side, surface } of surfacesOf(step)) {
    const own = surface.memory === undefined ? null : placeOfMemory(context, surface.memory);
    const memory = own ? MEMORY.userptr : MEMORY.mmap;
    const values = [fd, QUEUES[side], memory, ...geometryOf(surface)];
    const [address = 0, bytes = 0] = await context.call('v4l2.prepare', values);
    const place = own ?? { address, bytes };
    if (!own) mapped.push(place);
    places.set(side, place);
    buffers.push(memory, place.address, place.bytes);
  }
  if (step.check) await paintPattern(context, step, places);
  const { width, height } = windowOf(step.destination);
  await callEngine(context, 'v4l2.run', [fd, deadlineMs(width * height), ...buffers]);
  const durationUs = context.callUs;
  if (!step.check) return { durationUs };
  const verified = await isDrawnCorrectly(context, step, places, { keepsAlpha: false });
  return { durationUs, verified };
}

function geometryOf(surface: Surface): number[] {
  const whole = wholeOf(surface);
  const { x, y, width, height } = windowOf(surface);
  const format = [FOURCCS[surface.format], whole.width, whole.height, whole.strideBytes];
  return [...format, x, y, width, height];
}
