import type { gpuSteps } from '#core/workload/gpu-steps';
import type { OpsOf, StepHandlers } from './step-handler';

export const gpuStepHandlers: StepHandlers<OpsOf<typeof gpuSteps>> = {
  'gpu.scene': () => ({ skipped: 'The simulator has no GPU model.' }),
};
