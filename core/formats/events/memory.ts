import { z } from 'zod';
import { boot, count, defineEvent, duration, errno, reportedBy } from './base';

export { ALL_AREAS } from './area-names';

/** An area's name. Null where the kernel prints none, which is taken as the default area. */
const area = z.string().nullable();

/** Tells an area from all others of the capture, also those of other boots. The reconciler sets it. */
const areaId = count.optional();
const place = { areaId, boot };

/** Pages in a row, counted from the area's base. */
export const pageRun = z.object({ page: count, pages: count, owner: z.string().optional() });
export type PageRun = z.infer<typeof pageRun>;

const heldRun = pageRun.extend({
  pid: count.optional(),
  label: z.string().optional(),
  sinceUs: z.number().optional(),
});

/** The history of the least that a process has held, by which a leak is told. */
const floor = z.object({
  process: z.string(),
  pid: count.nullable(),
  bytes: count,
  levels: z.array(z.object({ sinceUs: z.number(), bytes: count, buffers: z.number() })),
  changedUs: z.number(),
  longestGivenBackUs: duration,
});
export type SavedFloor = z.infer<typeof floor>;

export const holderKind = z.enum(['handle', 'name', 'fd', 'mapping', 'attachment', 'device']);
export type HolderKind = z.infer<typeof holderKind>;

const heldBuffer = z.object({
  /** The first page, where the kernel shows it. If not, `id` tells the buffer from scan to scan. */
  pfn: count.optional(),
  id: z.string().optional(),
  pages: count,
  /** The processes that have an fd, a mapping or a GEM handle of it. */
  pids: z.array(count),
  /** The part of the kernel that has a buffer of no process. */
  user: z.string().optional(),
  /** Only a mapping shows it, so it counts only if a request of its size was traced. */
  isDoubtful: z.boolean().optional(),
});
export type HeldBuffer = z.infer<typeof heldBuffer>;

/** `holder` tells two of a kind apart: "app: handle 3", "fd frame0", "12800000.g2d". */
const referenceFields = {
  buffer: count,
  kind: holderKind,
  holder: z.string(),
  /** The process in which a scan found it. */
  pid: count.optional(),
};

const requestFields = {
  area,
  pages: count,
  alignOrder: count.nullable(),
  /** Null when it failed. */
  pfn: count.nullable(),
  /** "unknown" when the source shows a failure and no errno. */
  error: errno.nullable(),
  latencyUs: duration.nullable(),
  owner: z.string().optional(),
  task: z.string().optional(),
  /** The task's process, where the trace tells. */
  pid: count.optional(),
  busyRetries: count.optional(),
  migratedPages: count.optional(),
  /** In the last range that was tried: how long after the request's start it began, and lasted. */
  migrationDelayUs: duration.optional(),
  migrationUs: duration.optional(),
  /** For a failure, the last range that was tried. Missing where none was, or it is not shown. */
  triedPfn: count.optional(),
  /** The first page that had stayed in each busy range, without repeats. */
  stuckPfns: z.array(count).optional(),
  /** CMA refused, and the caller was served from ordinary pages. */
  fellBack: z.boolean().optional(),
  /** What the kernel says was free, where it follows a failure with that. */
  freePages: count.optional(),
  totalPages: count.optional(),
  freeRuns: z.array(pageRun).optional(),
  reportedBy,
  ...place,
  /** The kernel named none of its several areas, so the likeliest is taken. */
  isAreaAssumed: z.boolean().optional(),
};

/** A page that CMA could not move, as the board showed it soon afterwards. */
const stuckPage = z.object({
  pfn: count,
  /** "shmem" is shared memory or a file of tmpfs, and "kernel" is whatever is on no LRU list. */
  use: z.enum(['free', 'anonymous', 'shmem', 'file', 'kernel']),
  /** It is being read or written back, or has a file system's buffers. */
  isUnderIo: z.boolean(),
  /** The pids of the processes that map it. */
  mappedBy: z.array(count),
  /** By page_owner: the task, where the kernel keeps that, and the backtrace, innermost first. */
  allocation: z.object({ task: z.string().optional(), frames: z.array(z.string()) }).optional(),
});
export type StuckPage = z.infer<typeof stuckPage>;

/** A process that maps a stuck page, or that has something with which pages are pinned. */
const pinSuspect = z.object({
  pid: count,
  process: z.string(),
  unreadPipeBytes: count,
  /** Its VmPin. */
  pinnedBytes: count,
  /** It is the agent, which holds a workload's memory. */
  isWorkload: z.boolean().optional(),
});
export type PinSuspect = z.infer<typeof pinSuspect>;

export const memoryEvents = [
  /** The default area is announced first, unless another says `isDefault`. */
  defineEvent('cma.area', {
    area,
    basePfn: count.nullable(),
    pages: count,
    isDefault: z.boolean().optional(),
    ...place,
  }),
  defineEvent('cma.reserve-failed', { bytes: count.nullable(), reason: z.string() }),

  /** Every run that is handed out at this moment. It replaces what was known before. */
  defineEvent('cma.snapshot', { area, runs: z.array(pageRun), ...place }),

  /** In a cut's snapshot: all that the dropped events told of the pages that an area still holds. */
  defineEvent('cma.held', {
    area,
    /** Here a `page` is a page frame number, since the area's base may be unknown. */
    runs: z.array(heldRun),
    /** The bounds of all that was seen handed out. */
    seen: pageRun.nullable(),
    /** No other page is handed out. */
    isComplete: z.boolean(),
    ...place,
  }),

  /** A scan of all processes for the CMA buffers that they hold. It replaces the one before. */
  defineEvent('cma.holders', {
    durationUs: duration,
    /** The holders, and those that have asked for CMA and still run. */
    processes: z.array(z.object({ pid: count, name: z.string() })),
    buffers: z.array(heldBuffer),
    /** What the scan could not see, and what would show it. */
    limits: z.array(z.string()).optional(),
  }),

  /** In a cut's snapshot, after what is held: the floor of each process that holds pages. */
  defineEvent('cma.floors', { floors: z.array(floor) }),

  /** One request, served or not. */
  defineEvent('cma.alloc', requestFields),
  /**
   * A second source's report of a failed request, with all that both say. It is no new request.
   * `index` is the place of the first report among the capture's failures, from 0.
   */
  defineEvent('cma.alloc-update', { ...requestFields, index: count }),
  defineEvent('cma.release', { area, pfn: count, pages: count, ...place }),

  /** One candidate range could not be migrated. The request goes on to the next. */
  defineEvent('cma.busy', {
    area,
    pfn: count.nullable(),
    pages: count.nullable(),
    /** The task whose request it is. */
    requester: z.string().optional(),
    reportedBy,
    ...place,
  }),

  /** What a look at the board found after requests had met busy ranges. */
  defineEvent('cma.pins', {
    area,
    /** The trace named these pages. Otherwise they are those found left behind among free ones. */
    isTraced: z.boolean(),
    stuckPages: z.array(stuckPage),
    suspects: z.array(pinSuspect),
    /** Why the board could not be looked at. */
    reason: z.string().optional(),
  }),

  /** The head of a record of page_owner, in a dump or a log. The lines after it are its backtrace. */
  defineEvent('page.owner', {
    pfn: count.nullable(),
    pages: count,
    isMovable: z.boolean(),
    /** Whether its page block is CMA's. */
    isInCma: z.boolean().nullable(),
    task: z.string().optional(),
  }),

  /** A reading. Held by drivers (`usedPages`) + movable (`lentPages`) + idle = total. */
  defineEvent('cma.usage', {
    area,
    totalPages: count.nullable(),
    usedPages: count.nullable(),
    lentPages: count.nullable(),
    idlePages: count.nullable(),
    largestFreePages: count.nullable(),
    ...place,
  }),

  defineEvent('buffer.create', {
    /** Unique within the capture. */
    buffer: count,
    label: z.string(),
    /** Who made it: "exynos", "dumb", "vgem", "heap:system", "mali", "ump", "ion"... */
    kind: z.string(),
    bytes: count,
    /** The buffer's first page, when it lies in CMA. */
    pfn: count.nullable(),
    areaId,
  }),
  defineEvent('buffer.hold', referenceFields),
  defineEvent('buffer.drop', referenceFields),
  defineEvent('buffer.free', { buffer: count }),
] as const;
