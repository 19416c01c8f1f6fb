import { DATA_SOURCES, type DataSource } from '#core/formats/events/run';
import type { BoardFacts } from './board-facts';

export interface SourceStatus {
  source: DataSource;
  present: boolean;
  /** Where it comes from or, if it is absent, what would provide it. */
  detail: string;
}

/** The tracepoints that each source reads, under every name that they have had. */
const TRACEPOINTS = {
  'cma-trace': [
    'cma/cma_alloc',
    'cma/cma_alloc_start',
    'cma/cma_alloc_finish',
    'cma/cma_alloc_busy_retry',
    'cma/cma_release',
  ],
  'gpu-jobs': [
    'gpu_scheduler/drm_sched_job',
    'gpu_scheduler/drm_run_job',
    'gpu_scheduler/drm_sched_process_job',
    'gpu_scheduler/drm_sched_job_queue',
    'gpu_scheduler/drm_sched_job_run',
    'gpu_scheduler/drm_sched_job_done',
    'lima/lima_task_submit',
    'lima/lima_task_run',
    'mali/mali_timeline_event',
    'mali/mali_core_active',
  ],
  'iommu-trace': ['iommu/map', 'iommu/unmap'],
};

export type TracedSource = keyof typeof TRACEPOINTS;
export const TRACED_SOURCES = Object.keys(TRACEPOINTS) as TracedSource[];

export function tracepointsOf(source: TracedSource, board: BoardFacts): string[] {
  return TRACEPOINTS[source].filter((name) => board.tracepoints.includes(name));
}

const MOUNT_DEBUGFS = 'Mount debugfs as root: mount -t debugfs none /sys/kernel/debug';
const MOUNT_TRACEFS =
  'Build the kernel with CONFIG_FTRACE and CONFIG_ENABLE_DEFAULT_TRACERS, log in as root, and ' +
  'mount debugfs, or tracefs on /sys/kernel/tracing';

interface Finding {
  /** Where the data comes from; nothing if the board lacks it. */
  from: string | null | undefined;
  remedy: string;
}

function traced(source: TracedSource, board: BoardFacts, remedy: string): Finding {
  const systems = new Set(tracepointsOf(source, board).map((name) => name.split('/')[0]));
  return {
    from: systems.size ? `${[...systems].join(' and ')} tracepoints` : null,
    remedy: board.tracingFolder ? remedy : MOUNT_TRACEFS,
  };
}

function inDebugfs(from: Finding['from'], board: BoardFacts, remedy: string): Finding {
  return { from, remedy: board.hasDebugfs ? remedy : `${MOUNT_DEBUGFS}. ${remedy}` };
}

function gpuJobs(board: BoardFacts): Finding {
  const vendorRemedy = 'Build the Mali driver with CONFIG_MALI400_PROFILING';
  const noDriver =
    'No Mali driver is bound: enable the GPU in the device tree, and CONFIG_DRM_LIMA';
  const { from, remedy } = traced('gpu-jobs', board, vendorRemedy);
  return { from: from ?? board.maliProfilingFolder, remedy: board.gpuDriver ? remedy : noDriver };
}

const FINDERS: Record<DataSource, (board: BoardFacts) => Finding> = {
  'cma-trace': (board) => traced('cma-trace', board, 'Use CONFIG_CMA on Linux 4.1 or later'),
  'cma-bitmap': (board) =>
    inDebugfs(
      board.cmaAreas[0]?.bitmap?.path,
      board,
      'The bitmap needs CONFIG_CMA_DEBUGFS, on Linux 4.1 or later',
    ),
  'cma-counters': (board) => ({
    from: board.cmaCounters && `/proc/${board.cmaCounters}`,
    remedy: 'Use CONFIG_CMA on Linux 3.7 or later',
  }),
  buffers: (board) =>
    inDebugfs(
      board.bufinfoPath,
      board,
      'dma_buf/bufinfo needs CONFIG_DMA_SHARED_BUFFER, on Linux 3.10 or later',
    ),
  'gpu-jobs': gpuJobs,
  'gpu-clock': (board) => ({
    from: board.gpuClockPath,
    remedy: 'The GPU has no devfreq device: it needs CONFIG_PM_DEVFREQ and operating points',
  }),
  'iommu-trace': (board) =>
    traced('iommu-trace', board, 'Use CONFIG_EXYNOS_IOMMU on Linux 3.13 or later'),
  'kernel-log': (board) => ({
    from: board.kernelLogPath,
    remedy: 'There is no /dev/kmsg: mount devtmpfs on /dev, or attach the serial console',
  }),
};

export function describeSources(board: BoardFacts): SourceStatus[] {
  return DATA_SOURCES.map((source) => {
    const { from, remedy } = FINDERS[source](board);
    return { source, present: Boolean(from), detail: from || remedy };
  });
}
