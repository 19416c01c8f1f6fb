import type { mediaSteps } from '#core/workload/media-steps';
import type { OpsOf, StepHandlers } from './step-handler';

const notModelled = () => ({ skipped: 'The simulator has no model of this device.' });

export const mediaStepHandlers: StepHandlers<OpsOf<typeof mediaSteps>> = {
  'g2d.fill': notModelled,
  'g2d.copy': notModelled,
  'g2d.scale': notModelled,
  'g2d.blend': notModelled,
  'g2d.cmdlist': notModelled,
  'g2d.exec': notModelled,
  'g2d.events': notModelled,
  'display.show': notModelled,
  'display.off': notModelled,
  'codec.start': notModelled,
  'codec.stop': notModelled,
};
