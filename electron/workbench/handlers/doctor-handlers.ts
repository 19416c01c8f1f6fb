import type { doctorCalls } from '#core/api/doctor-calls';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function doctorHandlers(workbench: Workbench): Handlers<typeof doctorCalls> {
  void workbench;
  return {};
}
