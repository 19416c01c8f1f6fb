import type { z } from 'zod';
import type { CallTable, ResultOf } from '#core/presentation/api/define';

export interface CallContext {
  /** Aborted when the window cancels the call or goes away. */
  signal: AbortSignal;
  onProgress: (fraction: number) => void;
}

/** The main process's answer to each call of a table. Parameters arrive validated. */
export type Handlers<Calls extends CallTable> = {
  [Name in keyof Calls]: (
    params: z.output<Calls[Name]['params']>,
    context: CallContext,
  ) => ResultOf<Calls[Name]> | Promise<ResultOf<Calls[Name]>>;
};
