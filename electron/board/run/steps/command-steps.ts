import { US_PER_MS } from '#core/base/units';
import type { StepContext, StepHandlers, StepOutcome } from '../step-context';

/** These need no agent, and collectors go on reporting while they last. */
export const commandStepHandlers: StepHandlers<'wait' | 'command' | 'gpu.scene'> = {
  wait: ({ ms }, context) => context.wait(ms * US_PER_MS),
  command: ({ run }, context) => runCommand(run, context),
  'gpu.scene': async ({ command }, context) => {
    if (command) return runCommand(command, context);
    return { skipped: 'A board draws a scene only through a program: name one in "command".' };
  },
};

async function runCommand(command: string, context: StepContext): Promise<StepOutcome> {
  const exitCode = await context.runCommand(command);
  return { error: exitCode === 0 ? null : `exit ${exitCode}` };
}
