import type { z } from 'zod';
import type { CallTable, ResultOf } from '#core/presentation/api/define';
import type { CallContext } from '../call-context';

/** The main process's answer to each call of a table. Parameters arrive validated. */
export type Handlers<Calls extends CallTable> = {
  [Name in keyof Calls]: (
    params: z.output<Calls[Name]['params']>,
    context: CallContext,
  ) => ResultOf<Calls[Name]> | Promise<ResultOf<Calls[Name]>>;
};
