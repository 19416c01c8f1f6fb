import { z } from 'zod';
import { boot, count, defineEvent, errno } from './base';
import { BOOT_STAGES } from './boot-stages';

export const kernelEvents = [
  /** A line of a console or log, without its prefixes. Trace lines are not kept as text. */
  defineEvent('log.line', {
    text: z.string(),
    level: count.optional(),
    /** The line had no time of its own, so it carries that of the last one which did. */
    untimed: z.boolean().optional(),
  }),
  /** What the kernel says of itself, as each fact is printed. */
  defineEvent('kernel.info', {
    version: z.string().optional(),
    model: z.string().optional(),
    commandLine: z.string().optional(),
  }),
  defineEvent('kernel.oops', {
    kind: z.enum(['oops', 'bug', 'warning']),
    message: z.string(),
    symbol: z.string().optional(),
    task: z.string().optional(),
  }),
  defineEvent('kernel.panic', { message: z.string() }),
  /** A driver's own complaint that it got no DMA memory, which may be all that a log holds. */
  defineEvent('dma.failed', { device: z.string().nullable(), bytes: count.nullable() }),
  /** The board has started again. The reconciler says so before the new boot's first report. */
  defineEvent('boot.begin', { boot }),
  defineEvent('boot.stage', { stage: z.enum(BOOT_STAGES), detail: z.string() }),
  defineEvent('driver.probe', {
    device: z.string(),
    driver: z.string().nullable(),
    outcome: z.enum(['failed', 'deferred']),
    error: errno.nullable(),
  }),
] as const;
