import { releaseBefore } from '#core/base/kernel-release';
import { DATA_SOURCES, type DataSource } from '#core/formats/events/run';
import { LINARO_MALI_PATCH, liveTracepoints, remedyFor } from '#core/reading/sources';
import type { Tracepoint } from '#core/reading/trace/tracepoints';
import { canRunNativeAgent } from '../agent/install';
import type { BoardFacts } from './board-facts';

export interface SourceStatus {
  source: DataSource;
  present: boolean;
  /** Where it comes from or, if it is absent, what would provide it. */
  detail: string;
}

/** On a later kernel, the driver of Linaro's 3.7 is known by its parameter mali_benchmark. */
function hasLinaroMali({ gpuDriver, kernel, maliParameters }: BoardFacts): boolean {
  if (gpuDriver !== 'vendor') return false;
  return releaseBefore(kernel, 3, 8) || maliParameters.includes('mali_benchmark');
}

/** Linaro's Mali driver always has tracepoints, but fires them only if it has mali_boot_profiling. */
function neverFiresJobTracepoints(board: BoardFacts): boolean {
  return hasLinaroMali(board) && !board.maliParameters.includes('mali_boot_profiling');
}

/** What a run switches on for a source. Empty where the board cannot trace it. */
export function tracepointsOf(source: DataSource, board: BoardFacts): Tracepoint[] {
  if (source === 'gpu-jobs' && neverFiresJobTracepoints(board)) return [];
  const offered = liveTracepoints(source).filter(({ path }) => board.tracepoints.includes(path));
  return offered.some(({ use }) => use === 'required') ? offered : [];
}

export function tracedSources(board: BoardFacts): DataSource[] {
  return DATA_SOURCES.filter((source) => tracepointsOf(source, board).length > 0);
}

const MOUNT_DEBUGFS = 'Mount debugfs as root: mount -t debugfs none /sys/kernel/debug';
const MOUNT_TRACEFS =
  'Build the kernel with CONFIG_FTRACE and CONFIG_ENABLE_DEFAULT_TRACERS, log in as root, and ' +
  'mount debugfs, or tracefs on /sys/kernel/tracing';
const NO_GPU_DRIVER =
  'No Mali driver is bound: enable the GPU in the device tree, and CONFIG_DRM_LIMA';
const VENDOR_GPU_CLOCK =
  "This build of ARM's driver does not use devfreq, so the clock cannot be followed. " +
  'The boot loader or the platform code sets it';
const LINARO_JOBS = `As it shipped, Linaro's 3.7 Mali driver never reports a job. ${LINARO_MALI_PATCH}`;
const RECORDER_COST = 'for which the driver takes 32 MiB of RAM';
const ONLY_VENDOR_MEMORY =
  "Only ARM's own drivers, CONFIG_MALI400 and CONFIG_UMP, count the GPU's memory";

interface Whereabouts {
  /** Where the data comes from; nothing if the board lacks it. */
  from: string | null | undefined;
  /** Given where this board needs something else than the source's own remedy. */
  remedy?: string;
}

type Finder = (board: BoardFacts, source: DataSource) => Whereabouts;

function traced(board: BoardFacts, source: DataSource): Whereabouts {
  const required = tracepointsOf(source, board).filter(({ use }) => use === 'required');
  const systems = new Set(required.map(({ path }) => path.split('/')[0]));
  return {
    from: systems.size ? `${[...systems].join(' and ')} tracepoints` : null,
    remedy: board.tracingFolder ? undefined : MOUNT_TRACEFS,
  };
}

function inDebugfs(pathOf: (board: BoardFacts) => Whereabouts['from']): Finder {
  return (board, source) => ({
    from: pathOf(board),
    remedy: board.hasDebugfs ? undefined : `${MOUNT_DEBUGFS}. ${remedyFor(source)}`,
  });
}

function gpuJobs(board: BoardFacts, source: DataSource): Whereabouts {
  const { from, remedy } = traced(board, source);
  const recorder = board.maliProfilingFolder && `${board.maliProfilingFolder}, ${RECORDER_COST}`;
  if (neverFiresJobTracepoints(board)) return { from: recorder, remedy: LINARO_JOBS };
  return { from: from ?? recorder, remedy: board.gpuDriver ? remedy : NO_GPU_DRIVER };
}

function gpuMemory(board: BoardFacts, source: DataSource): Whereabouts {
  const paths = Object.values(board.gpuMemoryPaths).filter(Boolean);
  const found = inDebugfs(() => paths.join(' and '))(board, source);
  return board.gpuDriver === 'vendor' ? found : { ...found, remedy: ONLY_VENDOR_MEMORY };
}

/** Which of the two routes works is found out only by trying, when a run starts. */
function gpuMappings({ gpuDriver, machine }: BoardFacts): Whereabouts {
  const canFollow = gpuDriver === 'lima' && canRunNativeAgent(machine);
  return { from: canFollow ? "kprobes on lima, or else the recorded command's ioctls" : null };
}

/** A source that is not listed is found by its tracepoints. */
const FINDERS: Partial<Record<DataSource, Finder>> = {
  'cma-bitmap': inDebugfs((board) => board.cmaAreas[0]?.bitmap?.path),
  'cma-counters': (board) => ({ from: board.cmaCounters && `/proc/${board.cmaCounters}` }),
  'cma-holders': ({ cmaTotalPages }) => ({
    from: cmaTotalPages ? "each process's fds, mappings and GEM handles" : null,
  }),
  buffers: inDebugfs((board) => board.bufinfoPath),
  'gpu-jobs': gpuJobs,
  'gpu-clock': (board) => ({
    from: board.gpuClockPath,
    remedy: board.gpuDriver === 'vendor' ? VENDOR_GPU_CLOCK : undefined,
  }),
  'gpu-memory': gpuMemory,
  'gpu-mappings': gpuMappings,
  'kernel-log': (board) => ({ from: board.kernelLogPath }),
};

export function describeSources(board: BoardFacts): SourceStatus[] {
  return DATA_SOURCES.map((source) => {
    const find = FINDERS[source] ?? traced;
    const { from, remedy = remedyFor(source) } = find(board, source);
    return { source, present: Boolean(from), detail: from || remedy };
  });
}

/**
 * Whether a recording that lacks this source misses something: a source that the board has would
 * not start, or the log, CMA or a GPU goes unwatched. What else a kernel lacks, the doctor lists.
 */
export function limitsRecording(source: DataSource, board: BoardFacts): boolean {
  if (source === 'kernel-log') return true;
  if (source === 'cma-trace') return board.cmaAreas.length > 0;
  if (source === 'gpu-jobs') return Boolean(board.gpuDriver);
  return describeSources(board).some((status) => status.source === source && status.present);
}
