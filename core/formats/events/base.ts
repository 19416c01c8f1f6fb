import { z } from 'zod';

export const count = z.number().int().nonnegative();
export const duration = z.number().nonnegative();

/** An errno's name, such as "ENOMEM". */
export const errno = z.string();

/** Who reported an event. "step" is a failure that only a workload step's result shows. */
const reporter = z.enum(['log', 'trace', 'bitmap', 'step', 'simulator']);
export type Reporter = z.infer<typeof reporter>;

/** Every source that reported the event, in the order in which they did. */
export const reportedBy = z.array(reporter).optional();

/** The number of the event's boot, from 1. Missing until a log shows the start of one. */
export const boot = count.optional();

/** Throughout, `null` and a missing field both mean "the source does not say", never zero. */
export function defineEvent<Type extends string, Fields extends z.ZodRawShape>(
  type: Type,
  fields: Fields,
) {
  return z.object({
    type: z.literal(type),
    /** On the capture's one time base. An event that lasts is stamped with its end. */
    timeUs: z.number(),
    /** The line of the log or trace that reported it, counted from 1. */
    line: count.optional(),
    ...fields,
    /** Marks an event of the snapshot with which a cut begins, and says when it came about. */
    sinceUs: z.number().optional(),
  });
}
