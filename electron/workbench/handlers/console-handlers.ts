import type { consoleCalls } from '#core/api/console-calls';
import type { Workbench } from '../workbench';
import type { Handlers } from './handlers';

export function consoleHandlers(workbench: Workbench): Handlers<typeof consoleCalls> {
  void workbench;
  return {};
}
