import { US_PER_MS } from '#core/base/units';
import type { StepHandlers } from '../step-context';

/** A shell can carry out these steps. Collectors go on reporting while they last. */
export const commandStepHandlers: StepHandlers<'wait' | 'command'> = {
  wait: ({ ms }, context) => context.wait(ms * US_PER_MS),
  command: async ({ run }, context) => {
    const { exitCode } = await context.runCommand(run);
    return { error: exitCode === 0 ? null : `exit ${exitCode}` };
  },
};
