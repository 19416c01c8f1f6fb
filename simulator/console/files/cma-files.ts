import { kernelAtLeast } from '#core/formats/profile/kernel-version';
import type { Profile } from '#core/formats/profile/schema';
import type { CmaAllocator } from '../../memory/cma/cma-allocator';
import type { CmaArea } from '../../memory/cma/cma-area';
import { KernelError } from '../../engine/kernel-error';
import type { RunningKernel } from '../kernel/running-kernel';
import { inFolder, valueFile, type Files } from './file-tree';

const WORD_BITS = 32;
const DEBUGFS_OWNER = 'debugfs';

export function cmaFiles({ profile, board, cmaAllocCounts }: RunningKernel): Files {
  const { cma } = board.memory;
  const files: Files = {};
  for (const [index, area] of cma.areas.entries()) {
    if (kernelAtLeast(profile, 4, 1)) {
      const folder = `/sys/kernel/debug/cma/${folderName(profile, area, index)}`;
      Object.assign(files, inFolder(folder, debugFiles(cma, area)));
    }
    const counts = cmaAllocCounts.get(area.name);
    if (counts && kernelAtLeast(profile, 5, 13)) {
      const counters = {
        alloc_pages_success: valueFile(() => counts.success.pages),
        alloc_pages_fail: valueFile(() => counts.fail.pages),
      };
      Object.assign(files, inFolder(`/sys/kernel/mm/cma/${area.name}`, counters));
    }
  }
  return files;
}

function folderName(profile: Profile, { name }: CmaArea, index: number): string {
  if (kernelAtLeast(profile, 6, 1)) return name;
  return `cma-${kernelAtLeast(profile, 4, 12) ? name : index}`;
}

function debugFiles(cma: CmaAllocator, area: CmaArea): Files {
  const held: { page: number; pages: number }[] = [];

  function allocate(pages: number): void {
    const request = { area, pages, alignOrder: 0, owner: DEBUGFS_OWNER };
    const segment = pages > 0 ? cma.allocate(request)?.segments[0] : undefined;
    if (!segment) throw new KernelError('ENOMEM');
    held.push({ page: segment.pfn - area.basePfn, pages });
  }

  /** The newest run first, and of a run that is too long, its front. */
  function free(wantedPages: number): void {
    for (let run = held.at(-1); run && wantedPages > 0; run = held.at(-1)) {
      const pages = Math.min(wantedPages, run.pages);
      cma.release(area, run.page, pages);
      wantedPages -= pages;
      run.page += pages;
      run.pages -= pages;
      if (run.pages === 0) held.pop();
    }
  }

  return {
    alloc: { write: (text) => allocate(readCount(text)) },
    base_pfn: valueFile(() => area.basePfn),
    bitmap: valueFile(() => bitmapWords(area).join(' ')),
    count: valueFile(() => area.pages),
    free: { write: (text) => free(readCount(text)) },
    maxchunk: valueFile(() => area.largestFreePages),
    order_per_bit: valueFile(() => 0),
    used: valueFile(() => area.usedPages),
  };
}

/** Decimal, hexadecimal or octal, as the kernel reads a number. */
function readCount(text: string): number {
  const digits = /^(0x[\da-f]{1,12}|0[0-7]{0,15}|[1-9]\d{0,14})\n?$/i.exec(text)?.[1];
  if (digits === undefined) throw new KernelError('EINVAL');
  return /^0\d/.test(digits) ? Number.parseInt(digits, 8) : Number(digits);
}

function bitmapWords(area: CmaArea): Uint32Array {
  const words = new Uint32Array(Math.ceil(area.pages / WORD_BITS));
  for (let page = 0; page < area.pages; page++) {
    if (area.isUsed(page)) words[Math.floor(page / WORD_BITS)]! |= 1 << (page % WORD_BITS);
  }
  return words;
}
