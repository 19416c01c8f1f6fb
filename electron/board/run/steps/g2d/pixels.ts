import { bytesPerPixel } from '#core/formats/g2d-lists/colour-modes';
import { surfacesOf } from '#core/formats/g2d-lists/command-list';
import type { Side } from '#core/formats/g2d-registers';
import { reachBytes, wholeOf, windowOf } from '#core/formats/g2d-lists/surface';
import { alphaPaddingOf, expectationOf, OPAQUE } from '#core/formats/g2d-lists/test-pattern';
import type { G2dOperation, Surface } from '#core/formats/workload/media-steps';
import type { Mapping } from '../../agent-process';
import { Refusal, type StepContext } from '../../step-context';
import { labelled } from '../memory-steps';
import { wordsText } from './engine';

/** Where the agent sees a surface's buffer. */
export type Place = Pick<Mapping, 'address' | 'bytes'>;
export type Places = Map<Side, Place>;

/** As probe/src/steps/pixels.c numbers them. A copy is a stretch by 1. */
const KINDS = { fill: 0, stretch: 1, interpolate: 2, over: 3 };

export function placeOfMemory({ process }: StepContext, label: string): Place {
  const memory = labelled(process.memories, label);
  if (!memory.isMapped) throw new Refusal('EFAULT');
  return memory;
}

/** @throws Refusal EINVAL if a surface is larger than its buffer. */
export async function paintPattern(context: StepContext, step: G2dOperation, places: Places) {
  for (const { side, surface } of surfacesOf(step)) {
    const values = surfaceValues(surface, places.get(side));
    await context.call('pixels.paint', [...values, Number(side === 'SRC')]);
  }
}

/** For user memory, which is cached: the pattern is in RAM afterwards. */
export async function paintThroughCaches(context: StepContext, step: G2dOperation, places: Places) {
  await context.call('core.stay', []);
  try {
    await paintPattern(context, step, places);
    await context.call('cache.evict', []);
  } finally {
    await context.call('core.leave', []);
  }
}

export async function isDrawnCorrectly(
  context: StepContext,
  step: G2dOperation,
  places: Places,
  { keepsAlpha }: { keepsAlpha: boolean },
): Promise<boolean> {
  const { mask, tolerance } = expectationOf(step);
  const source = step.op === 'g2d.fill' ? step.destination : step.source;
  const rectangles = [source, step.destination].flatMap((surface) => {
    const { x, y, width, height } = windowOf(surface);
    return [x, y, width, height];
  });
  const words = [...kindOf(step), keepsAlpha ? mask : mask & ~OPAQUE, tolerance, ...rectangles];
  const values = surfaceValues(step.destination, places.get('DST'));
  const [wrongPixels = 0] = await context.call('pixels.check', values, wordsText(words));
  return wrongPixels === 0;
}

function kindOf(step: G2dOperation): [kind: number, colour: number] {
  if (step.op === 'g2d.fill') return [KINDS.fill, step.colour];
  if (step.op === 'g2d.blend') return [KINDS[step.mode], alphaPaddingOf(step.source)];
  return [KINDS.stretch, 0];
}

function surfaceValues(surface: Surface, place: Place | undefined): number[] {
  const whole = wholeOf(surface);
  if (!place || reachBytes(whole) > place.bytes) throw new Refusal('EINVAL');
  const { width, height, strideBytes, colourMode } = whole;
  return [place.address, width, height, strideBytes, bytesPerPixel(colourMode)];
}
