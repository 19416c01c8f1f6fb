import type { EventOf } from '#core/events/index';
import type { Step, StepOf } from '#core/workload/schema';
import type { SimulatedBoard } from '../simulated-board';

/** What a step adds to its event. A refusal is thrown as a KernelError instead. */
export type StepOutcome = Partial<
  Pick<EventOf<'step'>, 'handle' | 'bytes' | 'variant' | 'verified' | 'skipped' | 'error'>
>;

export type StepHandler<Op extends Step['op']> = (
  step: StepOf<Op>,
  board: SimulatedBoard,
) => StepOutcome | void;

export type StepHandlers<Op extends Step['op']> = { [Each in Op]: StepHandler<Each> };

/** The ops in a family's list of step schemas. */
export type OpsOf<Schemas extends readonly { shape: { op: { value: string } } }[]> =
  Schemas[number]['shape']['op']['value'];
