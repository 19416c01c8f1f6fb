import type { EventOf } from '#core/events/index';
import { US_PER_MS } from '#core/units';
import { describeStep } from '#core/workload/describe';
import type { Step } from '#core/workload/schema';
import { KernelError } from '../engine/kernel-error';
import type { SimulatedBoard } from '../simulated-board';
import { gpuStepHandlers } from './gpu-steps';
import { mediaStepHandlers } from './media-steps';
import { memoryStepHandlers } from './memory-steps';
import type { StepHandler, StepHandlers, StepOutcome } from './step-handler';

const HANDLERS: StepHandlers<Step['op']> = {
  ...memoryStepHandlers,
  ...gpuStepHandlers,
  ...mediaStepHandlers,
  wait: ({ ms }, { scheduler }) => scheduler.advance(ms * US_PER_MS),
  command: () => ({ skipped: 'Commands run only on a real board.' }),
};

const OPS_WITHOUT_A_CALL = new Set<Step['op']>(['wait', 'command']);

/** Carries out one step, and emits and returns its event. @throws BoardHalted on a panic. */
export function runStep(board: SimulatedBoard, step: Step, index: number): EventOf<'step'> {
  const { cma } = board.memory;
  const startUs = board.nowUs;
  let cmaPage: number | null = null;
  const stopListening = cma.onAllocated.listen(({ area, page }) => {
    if (area === cma.defaultArea) cmaPage = Math.min(cmaPage ?? page, page);
  });
  const outcome = attempt(board, step);
  stopListening();

  const event: EventOf<'step'> = {
    type: 'step',
    timeUs: board.nowUs,
    index,
    op: step.op,
    summary: describeStep(step),
    error: null,
    handle: null,
    cmaUsedPages: cma.defaultArea?.usedPages ?? null,
    cmaPage,
    durationUs: board.nowUs - startUs,
    ...outcome,
  };
  board.emit(event);
  return event;
}

function attempt(board: SimulatedBoard, step: Step): StepOutcome | void {
  if (!OPS_WITHOUT_A_CALL.has(step.op)) board.spend(board.profile.timing.ioctlUs.value);
  try {
    return (HANDLERS[step.op] as StepHandler<Step['op']>)(step, board);
  } catch (error) {
    if (error instanceof KernelError) return { error: error.errno };
    throw error;
  }
}
