/** What a board and the simulator must agree on when they carry out a GPU step. */
import { formatHex, GIB, PAGE_BYTES } from '../../base/units';
import type { GpuRange } from './gpu-steps';
import type { Repeat, Step, StepOf } from './schema';

/** The Mali's name on every Exynos4. */
export const GPU_DEVICE = '13000000.gpu';
export const GPU_ADDRESS_SPACE_BYTES = 4 * GIB;
const GPU_PIXEL_BYTES = 4;
/** The Mali-400's largest render target. */
export const MAX_SCENE_SIDE_PIXELS = 4096;
/** The command list of a `gpu.fault` job: two commands. */
export const FAULT_LIST_BYTES = 16;

export interface GpuSpan {
  address: number;
  bytes: number;
}

/** The addresses that a range stands for. `buffer` is the one that it names, if it names one. */
export function spanOfRange(range: Omit<GpuRange, 'buffer'>, buffer?: GpuSpan): GpuSpan {
  const address = (buffer?.address ?? range.address ?? 0) + range.offset;
  const restBytes = (buffer?.bytes ?? 0) - range.offset;
  return { address, bytes: range.bytes ?? (restBytes > 0 ? restBytes : PAGE_BYTES) };
}

export function frameBytesOf({ width, height }: { width: number; height: number }): number {
  return width * height * GPU_PIXEL_BYTES;
}

/** What a scene adds to its step's event. One in the background has drawn nothing by then. */
export function sceneOutcome(step: StepOf<'gpu.scene'>, flips: boolean) {
  const variant = flips ? 'page flips' : 'offscreen';
  return step.background ? { variant } : { variant, bytes: step.frames * frameBytesOf(step) };
}

/** Why a `gpu.fault` step is skipped when its address would not fault. */
export function describeMappedAddress(address: number): string {
  return `${formatHex(address)} is mapped, so the GPU would run what is there as commands.`;
}

/** Whether any step that will run passes the test, without unrolling the repeats. */
export function hasStep(steps: (Step | Repeat)[], test: (step: Step) => boolean): boolean {
  return steps.some((step) =>
    step.op === 'repeat' ? step.times > 0 && hasStep(step.steps, test) : test(step),
  );
}
