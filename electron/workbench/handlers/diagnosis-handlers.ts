import type { diagnosisCalls } from '#core/api/diagnosis-calls';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function diagnosisHandlers(workbench: Workbench): Handlers<typeof diagnosisCalls> {
  void workbench;
  return {};
}
