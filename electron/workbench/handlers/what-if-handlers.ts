import type { whatIfCalls } from '#core/api/what-if-calls';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function whatIfHandlers(workbench: Workbench): Handlers<typeof whatIfCalls> {
  void workbench;
  return {};
}
