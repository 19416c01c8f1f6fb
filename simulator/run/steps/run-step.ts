import type { EventOf } from '#core/formats/events/index';
import { US_PER_MS } from '#core/base/units';
import { describeStep } from '#core/formats/workload/describe';
import type { Step } from '#core/formats/workload/schema';
import { KernelError } from '../../engine/kernel-error';
import type { Scheduler } from '../../engine/scheduler';
import type { SimulatedBoard } from '../simulated-board';
import { gpuStepHandlers } from './gpu-steps';
import { mediaStepHandlers } from './media-steps';
import { memoryStepHandlers } from './memory-steps';
import type { Continuation, StepHandler, StepHandlers, StepResult } from './step-handler';

const HANDLERS: StepHandlers<Step['op']> = {
  ...memoryStepHandlers,
  ...gpuStepHandlers,
  ...mediaStepHandlers,
  wait: ({ ms }, { scheduler }) => waitUntil(scheduler, scheduler.nowUs + ms * US_PER_MS),
  command: () => ({ skipped: 'Commands run only on a real board.' }),
};

const OPS_WITHOUT_A_CALL = new Set<Step['op']>(['wait', 'command']);

/** Carries out one step, and emits and returns its event. @throws BoardHalted on a panic. */
export function runStep(board: SimulatedBoard, step: Step, index: number): EventOf<'step'> {
  return startStep(board, step, index)(Infinity)!;
}

/**
 * As `runStep`, for a caller that must not be held up. Call the result with later and later times
 * until it returns the event; how the waiting is cut up changes nothing.
 */
export function startStep(board: SimulatedBoard, step: Step, index: number) {
  const { cma } = board.memory;
  const startUs = board.nowUs;
  let cmaPage: number | null = null;
  const stopListening = cma.onAllocated.listen(({ area, page }) => {
    if (area === cma.defaultArea) cmaPage = Math.min(cmaPage ?? page, page);
  });
  const result = attempt(board, step, index);
  stopListening();

  return (untilUs: number): EventOf<'step'> | null => {
    const outcome = typeof result === 'function' ? result(untilUs) : result;
    if (outcome === null) return null;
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
    };
    if (outcome) Object.assign(event, outcome);
    board.emit(event);
    return event;
  };
}

function waitUntil(scheduler: Scheduler, endUs: number): Continuation {
  return (untilUs) => {
    scheduler.advanceTo(Math.min(endUs, untilUs));
    return untilUs < endUs ? null : {};
  };
}

function attempt(board: SimulatedBoard, step: Step, index: number): StepResult {
  if (!OPS_WITHOUT_A_CALL.has(step.op)) board.spend(board.profile.timing.ioctlUs.value);
  try {
    return (HANDLERS[step.op] as StepHandler<Step['op']>)(step, board, index);
  } catch (error) {
    if (error instanceof KernelError) return { error: error.errno };
    throw error;
  }
}
