import { z } from 'zod';
import { boot, count, defineEvent, duration, reportedBy } from './base';

const mmu = z.enum(['mali', 'sysmmu']);

const walkLevel = z.object({
  /** 1 is the directory, 2 the table. */
  level: count,
  index: count,
  entry: count.nullable(),
  /** "table at 0x9760a000", "not present", "page at 0x7b500000, read-only" */
  meaning: z.string(),
});
export type WalkLevel = z.infer<typeof walkLevel>;

const faultFields = {
  mmu,
  space: z.string().nullable(),
  address: count,
  access: z.enum(['read', 'write']).nullable(),
  /** The driver prints this direction whatever happened, so it must not be shown as a fact. */
  accessUnreliable: z.boolean().optional(),
  /** The MMU that raised it: "ppmmu0", "11e20000.sysmmu". */
  unit: z.string().nullable(),
  /** The master behind that MMU: "13000000.gpu", "11c00000.fimd". */
  device: z.string().nullable(),
  /** The hardware's name for it: "PAGE", "AW ACCESS PROTECTION". */
  kind: z.string().optional(),
  pageTableBase: count.optional(),
  walk: z.array(walkLevel).optional(),
  job: count.optional(),
  reportedBy,
  boot,
};

const MAX_PP_CORES = 8;

export const JOB_STATUSES = ['done', 'fault', 'timeout', 'hang', 'out-of-memory'] as const;

export const GPU_MEMORY_POOLS = ['mali', 'ump'] as const;
export type GpuMemoryPool = (typeof GPU_MEMORY_POOLS)[number];

export const graphicsEvents = [
  /** A job that ran from `timeUs - runUs`, after waiting for `waitUs`. */
  defineEvent('gpu.job', {
    /** The driver's name for it. `gpuUnitOf` gives its stage and core. */
    unit: z.string(),
    runUs: duration,
    waitUs: duration.nullable(),
    job: count.optional(),
    frame: count.optional(),
    /** The index of the workload's step that it comes from. */
    step: count.optional(),
    task: z.string().optional(),
    /** Missing where the source has no status, as no tracepoint has. */
    status: z.enum(JOB_STATUSES).optional(),
    /** The part of `runUs` spent suspended for heap growth. */
    stalledUs: duration.optional(),
    /** The part of `runUs` lost to the memory bus. Only the simulator knows it. */
    busWaitUs: duration.optional(),
    /** For lima's "pp": how long each PP ran from the job's start. Null for one that took no part. */
    coreRunsUs: z.array(duration.nullable()).max(MAX_PP_CORES).optional(),
    /** In a twin: what `runUs` was predicted from, or "board" where it is the board's own. */
    runFrom: z.enum(['work', 'history', 'board']).optional(),
  }),
  /** A frame was shown, `frameUs` after the last one of the same display or client. */
  defineEvent('gpu.frame', {
    frame: count,
    /** Null for the first frame, and for the first after a pause or lost events. */
    frameUs: duration.nullable(),
    missedVsyncs: count.nullable(),
    /** A page flip names its display, and not its program. */
    task: z.string().optional(),
    crtc: count.optional(),
    /** How long before this the flip was asked for, and by which task. */
    askedAgoUs: duration.optional(),
    askedBy: z.string().optional(),
  }),
  /** A thread slept for the `durationUs` before this, until a fence signalled or a vsync came. */
  defineEvent('gpu.wait', {
    on: z.enum(['fence', 'vsync']),
    durationUs: duration,
    /** The fence's: "gp" or "pp" for one of lima's jobs. */
    timeline: z.string().optional(),
    task: z.string().optional(),
  }),
  /** 0 while the GPU is powered down. */
  defineEvent('gpu.clock', { mhz: z.number().nonnegative() }),
  /** What ARM's Mali driver, or its UMP, has handed out from now on. The two do not overlap. */
  defineEvent('gpu.memory', { pool: z.enum(GPU_MEMORY_POOLS), bytes: count }),
  defineEvent('gpu.timeout', { unit: z.string().nullable(), task: z.string().optional() }),

  /** `space` names the address space, where the source tells them apart. */
  defineEvent('mmu.map', {
    mmu,
    space: z.string().nullable(),
    address: count,
    bytes: count,
    label: z.string().optional(),
    /** Who mapped it. */
    process: z.string().optional(),
    writable: z.boolean().optional(),
  }),
  defineEvent('mmu.unmap', { mmu, space: z.string().nullable(), address: count, bytes: count }),
  defineEvent('mmu.fault', faultFields),
  /**
   * A second source's report of a fault, with all that both say. It is no new fault.
   * `index` is the place of the first report among the capture's faults, from 0.
   */
  defineEvent('mmu.fault-update', { ...faultFields, index: count }),
] as const;
