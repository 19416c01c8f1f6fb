import { errnoName } from '../../../base/errno';
import { COMMAND_LINE_AREA, DEVICE_TREE_AREA } from '../../../formats/events/area-names';
import { bytesToPages, KIB, MIB, PAGE_BYTES } from '../../../base/units';
import { deviceOf, hex, sequence, type Fact, type OpenReports, type Rule } from '../rule';

function pfnAt(address: string | undefined): number {
  return Math.floor(hex(address) / PAGE_BYTES);
}

function area(name: string | null, base: string | undefined, bytes: number): Fact {
  const basePfn = base === undefined ? null : pfnAt(base);
  const isDefault = name === null || name === COMMAND_LINE_AREA || name === DEVICE_TREE_AREA;
  const fact = { type: 'cma.area', area: name, basePfn, pages: bytesToPages(bytes) } as const;
  return isDefault ? { ...fact, isDefault } : fact;
}

/** Tells areas apart until, and unless, a later line gives their names. */
export function areaNameAt(basePfn: number): string {
  return `cma@${(basePfn * PAGE_BYTES).toString(16)}`;
}

const reservationRules: Rule[] = [
  {
    key: 'CMA: reserved ',
    pattern: /CMA: reserved (\d{1,7}) MiB(?: at (?:0x)?([\da-f]{1,16})\b(?: for (\S+))?)?/,
    read: ([, mib, base, name]) => [area(name ?? null, base, Number(mib) * MIB)],
  },
  {
    key: 'cma: Reserved ',
    pattern: /cma: Reserved (\d{1,7}) MiB (?:at (?:0x)?([\da-f]{1,16})\b|in \d+ range)/,
    read: ([, mib, base]) => [area(COMMAND_LINE_AREA, base, Number(mib) * MIB)],
  },
  {
    // Samsung's own allocator, in its 3.0 and 3.4 kernels.
    key: 'S5P/CMA: Reserved ',
    pattern: /S5P\/CMA: Reserved 0x([\da-f]{1,8})[@/]0x([\da-f]{1,8}) for '([^']{1,40})'/,
    read: ([, size, base, name]) => [area(name ?? null, base, hex(size))],
  },
  {
    key: 'created CMA memory pool',
    pattern: /created CMA memory pool at (?:0x)?([\da-f]{1,16}), size (\d{1,7}) MiB/,
    read: ([, base, mib]) => [area(areaNameAt(pfnAt(base)), base, Number(mib) * MIB)],
  },
  {
    key: 'initialized node ',
    pattern: /initialized node (\S+), compatible id/,
    amend: ([, name = ''], reports) => {
      const pool = reports.latest('cma.area');
      if (!pool || pool.area !== areaNameAt(pool.basePfn ?? 0)) return;
      pool.area = name;
      if (name === DEVICE_TREE_AREA) pool.isDefault = true;
    },
  },
  {
    key: ' map reusable',
    pattern: /0x([\da-f]{1,16})\.\.0x[\da-f]+ \((\d{1,10}) KiB\) map reusable(?: (\S+))?/,
    read: ([, base, kib, name]) => [area(name ?? areaNameAt(pfnAt(base)), base, Number(kib) * KIB)],
  },
  {
    key: 'ailed to reserve ',
    pattern: /(?:cma|CMA): ([Ff]ailed to reserve (\d{1,7}) MiB)/,
    read: ([, reason = '', mib]) => [
      { type: 'cma.reserve-failed', bytes: Number(mib) * MIB, reason },
    ],
  },
  ...[
    { key: 'CMA reserved regions', pattern: /Not enough slots for CMA reserved regions/ },
    { key: 'cma: Region at', pattern: /cma: Region at \w+ (?:defined on|must be aligned) .+/ },
    { key: 'cma: Size (', pattern: /cma: Size \(\w+\) of region at \w+ exceeds limit.*/ },
    { key: 'CMA area ', pattern: /CMA area \S+ could not be activated/ },
    { key: ' CMA region', pattern: /(?:incorrect alignment of|unable to setup) CMA region/ },
    { key: 'for node', pattern: /failed to (?:allocate|reserve) memory for node '[\w,-]*cma\S*'/ },
  ].map((rule): Rule => ({
    ...rule,
    read: ([reason]) => [{ type: 'cma.reserve-failed', bytes: null, reason }],
  })),
];

const FREE_RUN = /(?<!\d)(\d{1,10})@(\d{1,10})(?=[+=]| =|$)/g;
const FREE_TOTAL = /=> ?(\d{1,10}) (?:free of (\d{1,10}) total|pages, total: (\d{1,10}))/;

/** "3@125+512@1024=> 515 free of 24576 total pages", on one line or on several. */
function addFreePages({ input }: RegExpExecArray, reports: OpenReports): void {
  const failure = reports.latest('cma.alloc');
  if (!failure) return;
  for (const [, pages, page] of input.matchAll(FREE_RUN)) {
    if (failure.freePages !== undefined) break;
    const runs = (failure.freeRuns ??= []);
    const run = { page: Number(page), pages: Number(pages) };
    if (run.page > (runs.at(-1)?.page ?? -1)) runs.push(run);
  }
  const total = FREE_TOTAL.exec(input);
  if (!total || failure.freePages !== undefined) return;
  failure.freePages = Number(total[1]);
  failure.totalPages = Number(total[2] ?? total[3]);
  // A list with runs missing would show free memory as taken.
  const listedPages = failure.freeRuns?.reduce((sum, run) => sum + run.pages, 0);
  if (listedPages !== failure.freePages) delete failure.freeRuns;
}

function busyRange([, first, end]: RegExpExecArray): Fact[] {
  const pages = Math.max(0, hex(end) - hex(first));
  return [{ type: 'cma.busy', area: null, pfn: hex(first), pages }];
}

const allocationRules: Rule[] = [
  {
    key: 'alloc failed, req-size',
    pattern: sequence(
      /(?:cma: )?(?:\b_{0,2}cma_\w{1,40}(?:\(\))?: (?:(\S{1,80}): )?)?/,
      /alloc failed, req-size: (\d{1,10})/,
      // The line may be wrapped, or cut short, before its errno.
      /(?: pages, ret: (-?\d{1,4})|[a-z ,:-]{0,14}$)/,
    ),
    read: ([, name, pages, errno]) => [
      {
        type: 'cma.alloc',
        area: name ?? null,
        pages: Number(pages),
        alignOrder: null,
        pfn: null,
        error: Number(errno) ? errnoName(Number(errno)) : 'unknown',
        latencyUs: null,
      },
    ],
  },
  { key: '@', pattern: /(?<!\d)\d+@\d+(?:[+=].*|$)/, amend: addFreePages },
  { key: '=>', pattern: FREE_TOTAL, amend: addFreePages },
  {
    key: 'PFNs busy',
    pattern: /\[([\da-f]{1,12}), ([\da-f]{1,12})\) PFNs busy/,
    read: busyRange,
  },
  {
    key: 'test_pages_isolated(',
    pattern: /(?:alloc_contig_range )?test_pages_isolated\(([\da-f]{1,12}), ([\da-f]{1,12})\) fail/,
    read: busyRange,
  },
  {
    key: 'is busy,',
    pattern: /memory range at (?:pfn 0x([\da-f]{1,12}) )?\S+ is busy, ?retrying/,
    read: ([, pfn]) => [{ type: 'cma.busy', area: null, pfn: pfn ? hex(pfn) : null, pages: null }],
  },
];

/** The pattern's group, where it has one, is the size in `unitBytes`. */
function driverFailure(key: string, pattern: RegExp, unitBytes = 1): Rule {
  return {
    key,
    pattern,
    read: ({ 1: size, input, index }) => [
      {
        type: 'dma.failed',
        device: deviceOf(input.slice(0, index)) ?? /\[drm:(\w+)/.exec(input)?.[1] ?? null,
        bytes: size ? Number(size) * unitBytes : null,
      },
    ],
  };
}

const driverRules = [
  driverFailure('of size ', /dma[ _]alloc\w{0,12} of size (\d{1,12}) failed/),
  driverFailure('dma_alloc_', /dma_alloc_\w{1,16}(?:\(\))? (?:failed|error)\b/),
  driverFailure('buffer with size', /failed to allocate buffer with size (\d{1,12})/),
  driverFailure('to allocate buffer', /\*ERROR\* failed to allocate buffer\.?$/),
  driverFailure(
    'to alloc',
    /(?<=: )(?:failed|unable) to alloc(?:ate)? (?:dma|coherent) (?:mem|buf)/i,
  ),
  driverFailure('Allocating ', /Allocating \w+ buffer (?:of size (\d{1,12}) )?failed/),
  driverFailure('pool is too small', /(\d{1,7}) KiB atomic DMA coherent pool is too small/, KIB),
  driverFailure('KiB pool', /DMA: failed to allocate (\d{1,7}) KiB pool/, KIB),
];

export const cmaRules = [...reservationRules, ...allocationRules, ...driverRules];
