import type { mediaSteps } from '#core/workload/media-steps';
import type { OpsOf, StepHandlers } from './step-handler';

export const mediaStepHandlers: StepHandlers<OpsOf<typeof mediaSteps>> = {
  'display.show': () => ({ skipped: 'The simulator has no display model.' }),
};
