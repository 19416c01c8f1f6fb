import { z } from 'zod';
import { count, defineEvent } from './base';

export const traceEvents = [
  /** How much of a saved trace could be used. It comes once, at the trace's end. */
  defineEvent('trace.read', {
    /** All of the trace's events, which the other counts are parts of. */
    events: count,
    /** The kinds that nothing here reads, the commonest first. */
    unreadKinds: z.array(z.object({ name: z.string(), count })),
    /** Events of a known kind whose fields could not be read. */
    damaged: count,
    /** Stamped by a clock that counts ticks, or by none. */
    untimed: count,
  }),
] as const;
