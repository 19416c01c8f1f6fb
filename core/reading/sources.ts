import type { EventType } from '../formats/events';
import type { DataSource } from '../formats/events/run';
import { CmaReader } from './trace/cma';
import { CpuSwitchReader } from './trace/cpu-switches';
import { devfreqReader, iommuReader, maliReader } from './trace/devices';
import { FenceWaitReader } from './trace/fence-waits';
import { PageFlipReader } from './trace/page-flips';
import { SchedulerReader } from './trace/scheduler';
import { readWith, type Tracepoint, type TracepointFamily } from './trace/tracepoints';

export interface SourceDeclaration {
  /** The subject of a sentence about it. */
  title: string;
  /** The kernel option that provides it, and the first release that has it. */
  option: string;
  since?: string;
  /** What the source needs besides the kernel option. */
  condition?: string;
  /** The events that show it to be working, and what it means if none of them comes. */
  silence?: { without: EventType[]; means: string };
  /** The source's tracepoints, under every name that they have had. */
  families?: TracepointFamily[];
}

/** What the Origen's own kernel needs before it reports GPU jobs. */
export const LINARO_MALI_PATCH =
  'Job timings need CONFIG_USING_PROFILING, event tracing and a patch, without which that option ' +
  'does not link: in mali_kernel_MALI200.c and mali_kernel_vsync.c, call ' +
  '_mali_osk_profiling_add_event in place of _mali_profiling_add_event';

/** What a live run reads, beside its own kprobes, to tell whose a GPU job or fault is. */
export const GPU_OWNER_TRACEPOINTS = {
  submit: 'lima/lima_task_submit',
  run: 'lima/lima_task_run',
  message: 'printk/console',
} as const;

/**
 * Every source of data. The survey looks for these tracepoints, the collector switches them on and
 * the trace parser reads them, so a new one is a line here and a method of its reader.
 */
export const SOURCES: Record<DataSource, SourceDeclaration> = {
  'cma-trace': {
    title: 'Tracing CMA requests',
    option: 'CONFIG_CMA',
    since: '4.1',
    silence: {
      without: ['cma.alloc', 'cma.release'],
      means: 'Nothing asked CMA for pages, or gave any back.',
    },
    families: [
      readWith((onEvent) => new CmaReader(onEvent), {
        'cma/cma_alloc': { read: 'finish' },
        'cma/cma_alloc_start': { read: 'start' },
        'cma/cma_alloc_finish': { read: 'finish' },
        'cma/cma_alloc_busy_retry': { read: 'retry' },
        'cma/cma_release': { read: 'release' },
        'migrate/mm_migrate_pages': { read: 'migrate', use: 'extra' },
        'migrate/mm_migrate_pages_start': { read: 'migrate', use: 'extra' },
        'page_isolation/test_pages_isolated': { read: 'testRange', use: 'extra' },
      }),
    ],
  },
  'cma-bitmap': { title: 'The bitmap', option: 'CONFIG_CMA_DEBUGFS', since: '4.1' },
  'cma-counters': { title: 'Counting free CMA pages', option: 'CONFIG_CMA', since: '3.7' },
  'cma-holders': { title: 'Finding who holds CMA', option: 'CONFIG_CMA' },
  buffers: { title: 'dma_buf/bufinfo', option: 'CONFIG_DMA_SHARED_BUFFER', since: '3.10' },
  'gpu-jobs': {
    // lima has its tracepoints wherever the kernel has any.
    title: "Timing the jobs of ARM's Mali driver",
    option: 'CONFIG_MALI400_PROFILING',
    silence: {
      without: ['gpu.job'],
      means:
        'Either nothing used the GPU, or the driver never fires its tracepoints: ' +
        "Linaro's 3.7 Mali driver needs a patch for that.",
    },
    families: [
      readWith((onEvent, { cursor }) => new SchedulerReader(onEvent, cursor), {
        'gpu_scheduler/drm_sched_job': { read: 'queue' },
        'gpu_scheduler/drm_run_job': { read: 'run' },
        'gpu_scheduler/drm_sched_process_job': { read: 'finish' },
        'gpu_scheduler/drm_sched_job_queue': { read: 'queue' },
        'gpu_scheduler/drm_sched_job_run': { read: 'run' },
        'gpu_scheduler/drm_sched_job_done': { read: 'finish' },
        [GPU_OWNER_TRACEPOINTS.submit]: { read: 'queue' },
        [GPU_OWNER_TRACEPOINTS.run]: { read: 'runTask' },
        'dma_fence/dma_fence_signaled': { read: 'signal', use: 'extra' },
        'irq/irq_handler_entry': { read: 'interrupt', use: 'extra', filter: 'name ~ "pp[0-7]"' },
      }),
      readWith((onEvent) => new FenceWaitReader(onEvent), {
        'dma_fence/dma_fence_wait_start': { read: 'start', use: 'extra' },
        'dma_fence/dma_fence_wait_end': { read: 'finish', use: 'extra' },
      }),
      readWith(maliReader, {
        'mali/mali_timeline_event': { read: 'timelineEvent' },
        'mali/mali_core_active': { read: 'coreActive' },
        'gpu/gpu_job_enqueue': { read: 'enqueue', use: 'saved' },
        'gpu/gpu_sched_switch': { read: 'switch', use: 'saved' },
      }),
    ],
  },
  frames: {
    title: 'Counting page flips',
    option: 'CONFIG_DRM',
    silence: {
      without: ['gpu.frame'],
      means: 'No page was flipped. A program that draws offscreen or through fbdev flips none.',
    },
    families: [
      readWith((onEvent, notes) => new PageFlipReader(onEvent, notes), {
        'drm/drm_vblank_event_delivered': { read: 'deliver' },
        'drm/drm_vblank_event_queued': { read: 'request', use: 'extra' },
        // DRM has no tracepoint for the request, but queues this work in it. The filter needs 6.3.
        'workqueue/workqueue_queue_work': {
          read: 'commit',
          use: 'extra',
          filter: 'function.function == commit_work',
        },
        // Each flip carries the count of vertical blanks, so a run need not trace them all.
        'drm/drm_vblank_event': { read: 'vblank', use: 'saved' },
      }),
    ],
  },
  'gpu-clock': {
    title: "The GPU's devfreq device",
    option: 'CONFIG_PM_DEVFREQ',
    condition: 'operating points in the device tree',
    families: [
      readWith(devfreqReader, {
        'devfreq/devfreq_frequency': { read: 'clock', use: 'saved' },
        'devfreq/devfreq_monitor': { read: 'clock', use: 'saved' },
      }),
    ],
  },
  'gpu-memory': {
    title: "Counting the memory of ARM's Mali and UMP drivers",
    option: 'CONFIG_DEBUG_FS',
    condition: 'a login as root',
  },
  'gpu-mappings': {
    title: "Following a program's GPU buffers",
    option: 'CONFIG_DRM_LIMA',
    condition: 'a GPU that lima drives, on 32-bit ARM',
  },
  'iommu-trace': {
    title: 'Tracing System MMU mappings',
    option: 'CONFIG_EXYNOS_IOMMU',
    since: '3.13',
    silence: {
      without: ['mmu.map', 'mmu.unmap'],
      means: 'Either no buffer was mapped or unmapped, or no device is behind a System MMU.',
    },
    families: [
      readWith(iommuReader, {
        'iommu/map': { read: 'map' },
        'iommu/unmap': { read: 'unmap' },
        'iommu/io_page_fault': { read: 'fault', use: 'saved' },
      }),
    ],
  },
  'kernel-log': {
    title: '/dev/kmsg',
    option: 'CONFIG_PRINTK',
    condition: 'devtmpfs mounted on /dev. The serial console gives the log too',
  },
  scheduler: {
    title: 'Following the scheduler',
    option: 'CONFIG_EVENT_TRACING',
    families: [
      readWith((onEvent) => new CpuSwitchReader(onEvent), {
        'sched/sched_switch': { read: 'switch' },
        'sched/sched_wakeup': { read: 'wake', use: 'extra' },
        'sched/sched_waking': { read: 'wake', use: 'saved' },
        'sched/sched_wakeup_new': { read: 'wake', use: 'saved' },
      }),
    ],
  },
};

/** The tracepoints that a live run switches on for a source, where the board has them. */
export function liveTracepoints(source: DataSource): Tracepoint[] {
  const { families = [] } = SOURCES[source];
  return families.flatMap(({ tracepoints }) => tracepoints).filter(({ use }) => use !== 'saved');
}

/** "The bitmap needs CONFIG_CMA_DEBUGFS, on Linux 4.1 or later" */
export function remedyFor(source: DataSource): string {
  const { title, option, since, condition } = SOURCES[source];
  const needs = condition ? `${option} and ${condition}` : option;
  return since ? `${title} needs ${needs}, on Linux ${since} or later` : `${title} needs ${needs}`;
}
