import { z } from 'zod';

export interface Call<Params extends z.ZodType, Result> {
  params: Params;
  /** Never set: the field only carries the type of the answer. */
  result?: Result;
}

/** `call({ id: z.string() }).returns<string>()` declares one call of the window's API. */
export function call<Fields extends z.ZodRawShape>(fields: Fields) {
  return {
    returns: <Result = void>(): Call<z.ZodObject<Fields>, Result> => ({ params: z.object(fields) }),
  };
}

export type CallTable = Record<string, Call<z.ZodType, unknown>>;

export type ResultOf<Declared> = Declared extends Call<z.ZodType, infer Result> ? Result : never;

/** A capture that is open on one of the sides. */
export const captureId = z.number().int();
