import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import { KIB, PAGE_BYTES, US_PER_SECOND } from '#core/base/units';
import type { CmaArea } from '../../memory/cma/cma-area';
import { PageAllocator } from '../../memory/pages/page-allocator';
import { versionLine } from '../kernel/boot-lines';
import type { RunningKernel } from '../kernel/running-kernel';
import { inFolder, textFile, valueFile, type Files } from './file-tree';

const MEMINFO_WIDTH = { name: 16, value: 8 };

/** Each has only the rows that the simulator keeps count of. */
export function procFiles(kernel: RunningKernel): Files {
  const { profile, printk, bootArguments } = kernel;
  const ordinaryPages = new PageAllocator(profile).freePages;
  const seconds = (us: number) => (us / US_PER_SECOND).toFixed(2);
  return inFolder('/proc', {
    cmdline: valueFile(() => bootArguments.text),
    meminfo: textFile(() => meminfo(kernel, ordinaryPages)),
    // The second figure is the idle time of all cores. CPU load is not modelled.
    uptime: valueFile(
      () => `${seconds(printk.uptimeUs)} ${seconds(printk.uptimeUs * profile.cpu.cores)}`,
    ),
    version: valueFile(() => versionLine(profile)),
    vmstat: textFile(() => vmstat(kernel)),
  });
}

function countPages({ board: { memory } }: RunningKernel) {
  const sum = (pagesOf: (area: CmaArea) => number) =>
    memory.cma.areas.reduce((total, area) => total + pagesOf(area), 0);
  const cmaFree = sum((area) => area.idlePages);
  return { cmaTotal: sum((area) => area.pages), cmaFree, free: memory.pages.freePages + cmaFree };
}

function meminfo(kernel: RunningKernel, ordinaryPages: number): string[] {
  const { cmaTotal, cmaFree, free } = countPages(kernel);
  const rows = {
    MemTotal: ordinaryPages + cmaTotal,
    MemFree: free,
    ...(kernelAtLeast(kernel.profile, 3, 19) && { CmaTotal: cmaTotal, CmaFree: cmaFree }),
  };
  return Object.entries(rows).map(([name, pages]) => {
    const kib = String((pages * PAGE_BYTES) / KIB);
    return `${`${name}:`.padEnd(MEMINFO_WIDTH.name)}${kib.padStart(MEMINFO_WIDTH.value)} kB`;
  });
}

function vmstat(kernel: RunningKernel): string[] {
  const { profile, cmaAllocCounts } = kernel;
  const { cmaFree, free } = countPages(kernel);
  const calls = (outcome: 'success' | 'fail') =>
    [...cmaAllocCounts.values()].reduce((sum, counts) => sum + counts[outcome].calls, 0);
  const rows = {
    nr_free_pages: free,
    ...(kernelAtLeast(profile, 3, 7) && { nr_free_cma: cmaFree }),
    ...(kernelAtLeast(profile, 5, 13) && {
      cma_alloc_success: calls('success'),
      cma_alloc_fail: calls('fail'),
    }),
  };
  return Object.entries(rows).map(([name, value]) => `${name} ${value}`);
}
