import { z } from 'zod';
import { count, defineEvent, duration, errno } from './base';

export const DATA_SOURCES = [
  'cma-trace',
  'cma-bitmap',
  'cma-counters',
  'buffers',
  'gpu-jobs',
  'frames',
  'gpu-clock',
  'gpu-mappings',
  'iommu-trace',
  'kernel-log',
  'gpu-memory',
  'scheduler',
  'cma-holders',
] as const;
export type DataSource = (typeof DATA_SOURCES)[number];

export const runEvents = [
  /** The result of one workload step. A step that the kernel refuses is a result like any other. */
  defineEvent('step', {
    /** The step's place once repeats are unrolled, from 0. */
    index: count,
    op: z.string(),
    /** The step's arguments, as text for the user. */
    summary: z.string(),
    error: errno.nullable(),
    handle: count.nullable(),
    /** Pages handed out by the default area afterwards. */
    cmaUsedPages: count.nullable(),
    /** The first page that it newly took in the default area. */
    cmaPage: count.nullable(),
    durationUs: duration,
    /** The size of what it allocated, shared or drew. */
    bytes: count.optional(),
    /** Sets it apart from others of its op in a probe's results: "userptr", "foreign". */
    variant: z.string().optional(),
    /** Whether the bytes or pixels read back as they should, for steps that check. */
    verified: z.boolean().optional(),
    /** Why this target did not carry it out. */
    skipped: z.string().optional(),
    /** What this target left out of a step that it did carry out. */
    caveat: z.string().optional(),
  }),
  /** A line that a command of the user's printed on the board. */
  defineEvent('command.output', { text: z.string() }),
  /** Whether the target has a source of data and, if not, what would provide it. */
  defineEvent('source', {
    source: z.enum(DATA_SOURCES),
    present: z.boolean(),
    detail: z.string(),
  }),
  /** Events are missing for the `durationUs` before this one. */
  defineEvent('gap', { reason: z.string(), durationUs: duration, lostEvents: count.nullable() }),
  /** The first event of a capture that is part of a longer one. A snapshot of its start follows. */
  defineEvent('capture.cut', {
    droppedEvents: count,
    /** The CMA failures, faults, timeouts and crashes among those events. */
    droppedFailures: count,
    /** Where it ends, if what came later was dropped too. */
    toUs: z.number().optional(),
  }),
  /** A twin's prediction differs from what the board did. */
  defineEvent('divergence', { summary: z.string(), cause: z.string() }),
  /** The last event of a run. A capture of a run that lacks it was cut short. */
  defineEvent('run.end', {
    outcome: z.enum(['done', 'cancelled', 'failed', 'panic']),
    message: z.string().optional(),
    /** The command of a recording, if it ended by itself. */
    command: z.object({ text: z.string(), exitCode: count }).optional(),
  }),
] as const;
