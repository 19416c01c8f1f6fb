/** Shell commands for `askAll`. Paths are relative, so that a tree can stand in for a board. */
import { DATA_SOURCES } from '#core/formats/events/run';
import { liveTracepoints } from '#core/reading/sources';
import { shellQuote } from '../shell';

/** Where the kernel's debugging files are, or may be. */
export interface Mounts {
  debugfs: string;
  tracefs: string[];
}

function relative(path: string): string {
  return shellQuote(`.${path}`);
}

export const IDENTITY_QUESTIONS = {
  machine: 'uname -m',
  release: 'cat proc/sys/kernel/osrelease || uname -r',
  deviceTree: `cd proc/device-tree && cat model compatible | tr '\\000' '\\n'`,
  cpu: `grep -e ^processor -e ^Hardware -e ' (v[0-9]' proc/cpuinfo`,
  // Early kernels name the chip, and a device tree's model, nowhere else.
  bootLines: `[ "$PWD" = / ] && [ ! -d proc/device-tree ] && dmesg | grep -e 'CPU .* (id ' -e 'Machine: '`,
  cpuKhz: 'cat sys/devices/system/cpu/cpu0/cpufreq/cpuinfo_max_freq',
  commandLine: 'cat proc/cmdline',
  memory: `grep -h -e 'System RAM' -e ^MemTotal -e ^CmaTotal proc/iomem proc/meminfo`,
  mounts: `grep -e ' debugfs ' -e ' tracefs ' proc/mounts`,
};

export function parseMounts(lines: string[]): Mounts {
  const fields = lines.map((line) => line.split(' '));
  const mountsOf = (type: string) =>
    fields.filter((field) => field[2] === type).map((field) => field[1] ?? '');
  const debugfs = mountsOf('debugfs')[0] ?? '/sys/kernel/debug';
  const tracefs = [...mountsOf('tracefs'), '/sys/kernel/tracing', `${debugfs}/tracing`];
  return { debugfs, tracefs: [...new Set(tracefs)] };
}

export function sourceQuestions({ debugfs, tracefs }: Mounts) {
  const pipes = tracefs.map((folder) => relative(`${folder}/trace_pipe`));
  const reservations = `-e 'cma: reserved' -e 'CMA memory pool' -e 'initialized node'`;
  return {
    tracePipes: `ls -d ${pipes.join(' ')}`,
    debugFiles: `cd ${relative(debugfs)} && ls -d * dma_buf/bufinfo mali/profiling/events`,
    // Only root may read these, though anyone may list them.
    gpuMemoryFiles: `cd ${relative(debugfs)} && grep -l '^[0-9]' mali/memory_usage ump/memory_usage`,
    cmaAreas: `cd ${relative(debugfs)}/cma && grep . */count */base_pfn */order_per_bit`,
    // dmesg knows no other root, and would speak for the wrong machine.
    cmaReservations: `[ "$PWD" = / ] && dmesg | grep -i ${reservations}`,
    cmaCounts: 'ls -d sys/kernel/mm/cma/*/*_pages_success',
    vmstat: 'grep -c nr_free_cma proc/vmstat',
    nodes: 'ls -d dev/kmsg dev/mali dev/dma_heap/* system/build.prop',
    drivers: 'cd sys/bus/platform/drivers && ls -d lima/*.gpu exynos-drm/*drm* *g2d/*g2d*',
    g2dNodes: 'cd sys/class/video4linux && grep -l ^s5p-g2d */name',
    g2dSystemMmu: 'ls -d sys/bus/platform/drivers/*g2d/*g2d*/iommu_group',
    g2dSystemMmuDevice: 'ls -d sys/bus/platform/drivers/*g2d/*g2d*/iommu/device',
    g2dResets: `[ "$PWD" = / ] && dmesg | grep -c 'g2d.*resetting engine'`,
    maliParameters: 'cd sys/module/mali/parameters && ls',
    vgem: 'ls -d sys/devices/*/vgem',
    gpuClockFiles: 'ls -d sys/class/devfreq/*gpu*/cur_freq sys/class/devfreq/*mali*/cur_freq',
  };
}

export function tracepointQuestion(tracingFolder: string) {
  const systems = DATA_SOURCES.flatMap(liveTracepoints).map(({ path }) => path.split('/')[0]);
  const events = [...new Set(systems)].map((system) => `${system}/*/`).join(' ');
  return { tracepoints: `cd ${relative(tracingFolder)}/events && ls -d ${events}` };
}

/** Costly for the kernel to print, so it is asked only where nothing else gives CMA's size. */
export const PAGE_BLOCK_QUESTION = {
  pageBlocks: 'cat proc/pagetypeinfo',
};
