import type { calls } from '#core/presentation/api/index';
import type { Workbench } from '../workbench';
import { captureHandlers } from './capture-handlers';
import { diagnosisHandlers } from './diagnosis-handlers';
import { whatIfHandlers } from './what-if-handlers';
import { consoleHandlers } from './console-handlers';
import { doctorHandlers } from './doctor-handlers';
import type { Handlers } from './handlers';
import { kernelSourceHandlers } from './kernel-source-handlers';
import { libraryHandlers } from './library-handlers';
import { runHandlers } from './run-handlers';
import { storageHandlers } from './storage-handlers';

export function createHandlers(workbench: Workbench): Handlers<typeof calls> {
  return {
    ...captureHandlers(workbench),
    ...libraryHandlers(workbench),
    ...storageHandlers(workbench),
    ...runHandlers(workbench),
    ...doctorHandlers(workbench),
    ...consoleHandlers(workbench),
    ...whatIfHandlers(workbench),
    ...diagnosisHandlers(workbench),
    ...kernelSourceHandlers(workbench),
  };
}
