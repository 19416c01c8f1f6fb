import { z } from 'zod';
import { count, defineEvent } from './base';
import { pageRun } from './memory';

/** The board was asked, and has no such thing. A missing field means that it did not say. */
export const ABSENT = 'absent';
const absent = z.literal(ABSENT);
const positive = z.number().positive();

const cmaArea = z.object({
  name: z.string(),
  basePfn: count.nullable(),
  pages: count,
  /** How many pages are handed out, where counters tell that and no bitmap tells which. */
  heldPages: count.optional(),
  /** The page runs in use. A capture leaves them to its first `cma.snapshot`. */
  held: z.array(pageRun).optional(),
});

const gpu = z.object({
  driver: z.enum(['lima', 'vendor']),
  ppCount: positive.optional(),
  clocksMhz: z.array(positive).optional(),
  governor: z.string().optional(),
  jobTimeoutMs: positive.optional(),
});

const display = z.object({
  controller: z.enum(['fimd', 'mixer']),
  width: positive.optional(),
  height: positive.optional(),
  refreshHz: positive.optional(),
});

const boardReport = z.object({
  model: z.string().optional(),
  compatible: z.array(z.string()).optional(),
  /** "exynos4210", "exynos4412", or the board's own name for any other. */
  soc: z.string().optional(),
  /** The release, as `uname -r` gives it. */
  kernel: z.string().optional(),
  commandLine: z.string().optional(),
  android: z.boolean().optional(),
  cores: positive.optional(),
  cpuMhz: positive.optional(),
  /** From the lowest address of RAM to the highest, without what is reserved at either end. */
  ram: z.object({ base: count, bytes: count }).optional(),
  usableRamBytes: count.optional(),
  /** The default area is first. Empty on a board with no CMA. */
  cmaAreas: z.array(cmaArea).optional(),
  cmaMaxAlignOrder: count.optional(),
  heaps: z.array(z.string()).optional(),
  drmDevices: z.array(z.enum(['exynos', 'vgem', 'lima'])).optional(),
  gpu: gpu.or(absent).optional(),
  systemMmu: z.boolean().optional(),
  g2d: z
    .object({ route: z.enum(['drm', 'v4l2']), clockMhz: positive.optional() })
    .or(absent)
    .optional(),
  display: display.or(absent).optional(),
});

/** What a board says of itself before anything is run on it. */
export type BoardReport = z.infer<typeof boardReport>;
export type ReportedArea = z.infer<typeof cmaArea>;

export const boardEvents = [
  /** The last event of a live capture's opening. Nothing in it or before it is an outcome. */
  defineEvent('board.report', { report: boardReport }),
] as const;
