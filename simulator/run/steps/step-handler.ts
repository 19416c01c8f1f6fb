import type { EventOf } from '#core/formats/events/index';
import type { Step, StepOf } from '#core/formats/workload/schema';
import type { SimulatedBoard } from '../simulated-board';

/** What a step adds to its event. A refusal is thrown as a KernelError instead. */
export type StepOutcome = Partial<
  Pick<
    EventOf<'step'>,
    'handle' | 'bytes' | 'variant' | 'verified' | 'skipped' | 'error' | 'durationUs'
  >
>;

/**
 * The rest of a step that may block for long. It lets time pass until the step is over, or else until
 * about `untilUs`, and then returns null.
 */
export type Continuation = (untilUs: number) => StepOutcome | null;

export type StepResult = StepOutcome | Continuation | void;

export type StepHandler<Op extends Step['op']> = (
  step: StepOf<Op>,
  board: SimulatedBoard,
  index: number,
) => StepResult;

export type StepHandlers<Op extends Step['op']> = { [Each in Op]: StepHandler<Each> };

/** The ops in a family's list of step schemas. */
export type OpsOf<Schemas extends readonly { shape: { op: { value: string } } }[]> =
  Schemas[number]['shape']['op']['value'];
