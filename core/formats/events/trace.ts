import { z } from 'zod';
import { count, defineEvent, duration } from './base';

export const traceEvents = [
  /** A task had a CPU from `timeUs - runUs`, after wanting one for `waitUs`. Idling is left out. */
  defineEvent('cpu.run', {
    cpu: count,
    task: z.string(),
    /** 0 where the trace lacks the start. */
    runUs: duration,
    waitUs: duration.nullable(),
    /** The task's state from then on. Missing where the trace ends first, or ptrace stops it. */
    leaves: z.enum(['runnable', 'blocked', 'sleeping']).optional(),
  }),
  /** An event of a tracepoint that the user asked a recording for, with its fields as text. */
  defineEvent('trace.event', {
    tracepoint: z.string(),
    text: z.string(),
    task: z.string().optional(),
    cpu: count.optional(),
  }),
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
