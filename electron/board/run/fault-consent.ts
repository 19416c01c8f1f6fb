import { UserError } from '#core/base/errors';
import { hasStep } from '#core/formats/workload/gpu-rules';
import type { Workload } from '#core/formats/workload/schema';

/** @throws UserError, with the code "needs-fault-consent", if it may not run on a board. */
export function requireFaultConsent(workload: Workload, allowFaults = false): void {
  if (allowFaults || !hasStep(workload.steps, ({ op }) => op === 'gpu.fault')) return;
  throw new UserError(
    `${workload.name} makes the GPU fault on purpose, and the driver then resets the GPU's ` +
      'geometry processor. To run it on a board, add --allow-faults.',
    'needs-fault-consent',
  );
}
