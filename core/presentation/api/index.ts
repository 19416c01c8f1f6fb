import type { z } from 'zod';
import type { ErrorCode, ErrorDetails } from '../../base/errors';
import { captureCalls } from './capture-calls';
import type { ResultOf } from './define';
import { diagnosisCalls } from './diagnosis-calls';
import { whatIfCalls } from './what-if-calls';
import { consoleCalls } from './console-calls';
import { doctorCalls } from './doctor-calls';
import { kernelSourceCalls } from './kernel-source-calls';
import { libraryCalls } from './library-calls';
import { runCalls } from './run-calls';
import type { WorkbenchState } from './state';
import { storageCalls } from './storage-calls';

/** Everything that the window can ask of the main process. */
export const calls = {
  ...captureCalls,
  ...libraryCalls,
  ...storageCalls,
  ...runCalls,
  ...doctorCalls,
  ...consoleCalls,
  ...whatIfCalls,
  ...diagnosisCalls,
  ...kernelSourceCalls,
};

export type CallName = keyof typeof calls;
export type CallParams<Name extends CallName> = z.input<(typeof calls)[Name]['params']>;
export type CallResult<Name extends CallName> = ResultOf<(typeof calls)[Name]>;

export type WindowMessage = { id: number; call: CallName; params: unknown } | { cancel: number };

export type WorkbenchMessage =
  | { state: WorkbenchState }
  | { id: number; progress: number }
  | { id: number; result: unknown }
  | { id: number; error: string; code?: ErrorCode; details?: ErrorDetails };
