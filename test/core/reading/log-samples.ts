const sysmmu = { type: 'mmu.fault', mmu: 'sysmmu' };
const mali = { type: 'mmu.fault', mmu: 'mali' };
const failure = { type: 'cma.alloc', pfn: null };
const oops = { type: 'kernel.oops' };
const probe = { type: 'driver.probe' };

/** The lines of one report, without prefixes, and the one event that they make. */
export const REPORTS = [
  [['cma: CMA: reserved 16 MiB at 6e000000'], { type: 'cma.area', basePfn: 0x6e000, pages: 4096 }],
  [['cma: Reserved 96 MiB at 0x7a000000 on node -1'], { area: 'reserved', isDefault: true }],
  [['cma: Reserved 64 MiB in 2 ranges'], { type: 'cma.area', basePfn: null, pages: 16384 }],
  [
    [
      'Reserved memory: created CMA memory pool at 0x0000000170000000, size 8 MiB',
      'OF: reserved mem: initialized node codec, compatible id shared-dma-pool',
      'OF: reserved mem: 0x0000000170000000..0x00000001707fffff (8192 KiB) map reusable codec',
    ],
    { type: 'cma.area', area: 'codec', basePfn: 0x170000, pages: 2048 },
  ],
  [['cma: CMA: failed to reserve 512 MiB'], { type: 'cma.reserve-failed', bytes: 512 << 20 }],
  [['cma: CMA area reserved could not be activated'], { type: 'cma.reserve-failed', bytes: null }],
  [
    ['cma: cma_alloc: alloc failed, req-size: 2025 pages, ret: -12'],
    { ...failure, area: null, pages: 2025, error: 'ENOMEM' },
  ],
  [
    [
      'cma: cma_alloc: linux,cma: alloc failed, req-size: 600 pages, ret: -16',
      'cma: number of available pages: 3@125+512@1024=> 515 free of 24576 total pages',
    ],
    {
      ...failure,
      area: 'linux,cma',
      error: 'EBUSY',
      freePages: 515,
      totalPages: 24576,
      freeRuns: [
        { page: 125, pages: 3 },
        { page: 1024, pages: 512 },
      ],
    },
  ],
  [
    [
      'cma: __cma_alloc_frozen: reserved: alloc failed, req-size: 900 pages, ret: -4',
      'cma: number of available pages:',
      'cma: range 0: +700@64',
      '=> 700 free of 1024 total pages',
    ],
    { ...failure, error: 'EINTR', freePages: 700, freeRuns: [{ page: 64, pages: 700 }] },
  ],
  [
    ['alloc_contig_range: [7a100, 7a180) PFNs busy'],
    { type: 'cma.busy', pfn: 0x7a100, pages: 128 },
  ],
  [
    ['alloc_contig_range test_pages_isolated(6e000, 6e010) failed'],
    { type: 'cma.busy', pages: 16 },
  ],
  [
    ['cma: __cma_alloc(): memory range at pfn 0x7a100 5c0ffee0 is busy, retrying'],
    { type: 'cma.busy', pfn: 0x7a100 },
  ],
  [
    ['s5p-mfc 13400000.codec: dma alloc of size 3133440 failed'],
    { type: 'dma.failed', device: '13400000.codec', bytes: 3133440 },
  ],
  [
    ['[drm:exynos_drm_alloc_buf] *ERROR* failed to allocate buffer.'],
    { type: 'dma.failed', bytes: null },
  ],
  [['ERROR: 256 KiB atomic DMA coherent pool is too small!'], { bytes: 256 << 10 }],
  [
    ['lima 13000000.gpu: mmu page fault at 0x4a000 from bus id 0 of type read on ppmmu3'],
    { ...mali, address: 0x4a000, unit: 'ppmmu3', device: '13000000.gpu', accessUnreliable: true },
  ],
  [
    ['lima 13000000.gpu: gpmmu page fault at 0x0 from bus id 0 of type read'],
    { ...mali, address: 0, unit: 'gpmmu', access: 'read' },
  ],
  [
    [
      'Mali: Page fault detected at 0x10403040 from bus id 2 of type write on Mali-400 MMU for PP 1',
      'Mali: Active page directory at 0x6A001000',
      'Mali: Info from page table for VA 0x10403040:',
      'Mali: DTE entry: PTE at 0x6a002000 marked as present',
      'Mali: PTE entry: Page at 0x6b000000, present readable ',
    ],
    {
      ...mali,
      access: 'write',
      unit: 'Mali-400 MMU for PP 1',
      pageTableBase: 0x6a001000,
      walk: [
        { level: 1, index: 65, meaning: 'table at 0x6a002000' },
        { level: 2, index: 3, meaning: 'page at 0x6b000000, read-only' },
      ],
    },
  ],
  [
    ['Mali<2>: Mali MMU: Page fault detected at 0x40 from bus id 1 of type read on Mali_GP_MMU'],
    { ...mali, address: 0x40, unit: 'Mali_GP_MMU' },
  ],
  [
    [
      'Mali<2>: Executor: Mali page fault detected at 0x801000 from bus id 4 of type read on Mali_PP0_MMU',
      '\tMMU: 00801000: Page table present: 6a002001',
      '\t\tPTE: 00000000, page 00000000 is not present',
    ],
    { ...mali, walk: [{ entry: 0x6a002001 }, { entry: 0, index: 1, meaning: 'not present' }] },
  ],
  [
    [
      'panfrost 11800000.gpu: Unhandled Page fault in AS0 at VA 0x000000000A3C0000',
      'access type 0x3: WRITE',
    ],
    { ...mali, address: 0xa3c0000, access: 'write' },
  ],
  [
    [
      '[drm:lima_sched_timedout_job [lima]] *ERROR* lima job timeout',
      'lima 13000000.gpu: gp task error int_state=0 status=aa',
      'lima 13000000.gpu: mmu command 2 timeout',
    ],
    { type: 'gpu.timeout', unit: 'gp' },
  ],
  [['[drm:lima_sched_timedout_job] *ERROR* pp0 job timeout'], { type: 'gpu.timeout', unit: 'pp0' }],
  [['lima 13000000.gpu: gp job timeout'], { type: 'gpu.timeout', unit: 'gp' }],
  [['Mali: Executor PP: Job 71 Timeout on Mali_PP2'], { type: 'gpu.timeout', unit: 'pp2' }],
  [['Mali: Mali group: Job 9 timed out'], { type: 'gpu.timeout', unit: 'gp' }],
  [['Mali<2>: M200: SW-Timeout Rawstat: 0x0 Tile_addr: 0x1 Status: 0x5.'], { unit: 'pp' }],
  [
    [
      'AW ACCESS PROTECTION FAULT occured at 0x20101000(Page table base: 0x6c000000)',
      '\tLv1 entry: 0x6c004401',
      '\t Lv2 entry: 0x70000212',
    ],
    {
      ...sysmmu,
      kind: 'AW ACCESS PROTECTION',
      access: 'write',
      pageTableBase: 0x6c000000,
      walk: [
        { index: 0x201, meaning: 'table at 0x6c004400' },
        { index: 1, meaning: 'page at 0x70000000, read-only' },
      ],
    },
  ],
  [
    ['PAGE FAULT occurred at 0x20800000 by 12a20000.sysmmu(Page table base: 0x6d000000)'],
    { ...sysmmu, access: null, unit: '12a20000.sysmmu', pageTableBase: 0x6d000000 },
  ],
  [['BUS ERROR occurred at 0x1000(Page table base: 0x6c000000)'], { ...sysmmu, kind: 'BUS ERROR' }],
  [
    ['exynos-sysmmu 12a20000.sysmmu: 12800000.g2d: PAGE FAULT occurred at 0'],
    { ...sysmmu, address: 0, device: '12800000.g2d' },
  ],
  [
    ['exynos-sysmmu 11e20000.sysmmu: 11c00000.fimd: [READ] PAGE FAULT occurred at 0x20000000'],
    { ...sysmmu, access: 'read', accessUnreliable: true, device: '11c00000.fimd' },
  ],
  [
    ['sysmmu: From [MFC0], SysMMU WRITE PTW ACCESS FAULT at 0x1a000000 (page table @ 0x8f0000000)'],
    { ...sysmmu, access: 'write', kind: 'PTW ACCESS', device: 'MFC0', pageTableBase: 0x8f0000000 },
  ],
  [
    ['exynos-drm exynos-drm: [drm:exynos_drm_alloc_buf] dma_addr(0x20000000), size(0x7e9000)'],
    { type: 'mmu.map', address: 0x20000000, bytes: 0x7e9000 },
  ],
  [['[drm:exynos_drm_free_buf] dma_addr(0x20000000), size(0x1000)'], { type: 'mmu.unmap' }],
  [
    ['[drm:fimd_update_plane] start addr = 0x20800000, end addr = 0x20a58000, size = 0x258000'],
    { type: 'mmu.map', label: 'fimd scan-out', bytes: 0x258000 },
  ],
  [
    [
      'Unable to handle kernel NULL pointer dereference at virtual address 00000010',
      'Internal error: Oops: 17 [#1] SMP ARM',
      'CPU: 1 PID: 88 Comm: modetest Not tainted 6.1.0 #1',
      'PC is at g2d_run+0x18/0x5c',
      'Code: e1a00004 e3500000 0a000002 e5903000 (e5931000)',
    ],
    { ...oops, kind: 'oops', symbol: 'g2d_run', task: 'modetest' },
  ],
  [
    ['kernel BUG at mm/slab.c:12!', 'Internal error: Oops - BUG: 0 [#1] SMP ARM'],
    { ...oops, kind: 'bug' },
  ],
  [['watchdog: BUG: soft lockup - CPU#0 stuck for 22s! [sh:70]'], { ...oops, kind: 'bug' }],
  [
    ['WARNING: CPU: 0 PID: 1 at drivers/clk/clk.c:950 clk_disable+0x2c/0x90'],
    { ...oops, kind: 'warning', symbol: 'clk_disable' },
  ],
  [
    [
      'Kernel panic - not syncing: Fatal exception in interrupt',
      '---[ end Kernel panic - not syncing: Fatal exception in interrupt ]---',
    ],
    { type: 'kernel.panic', message: 'Fatal exception in interrupt' },
  ],
  [
    ['---[ end Kernel panic - not syncing: No working init found. ]---'],
    { type: 'kernel.panic', message: 'No working init found.' },
  ],
  [['Code: e1a00004 e3500000 0a000002 e5903000 (e5931000)'], { ...oops, kind: 'oops' }],
  [
    ['s5p-g2d: probe of 12800000.g2d failed with error -2'],
    { ...probe, device: '12800000.g2d', driver: 's5p-g2d', outcome: 'failed', error: 'ENOENT' },
  ],
  [
    ['lima 13000000.gpu: probe with driver lima failed with error -110'],
    { ...probe, device: '13000000.gpu', driver: 'lima', error: 'ETIMEDOUT' },
  ],
  [
    ['platform 12d00000.hdmi: Driver exynos-hdmi requests probe deferral'],
    { ...probe, device: '12d00000.hdmi', driver: 'exynos-hdmi', outcome: 'deferred' },
  ],
  [
    ['platform sound: deferred probe pending: odroid-audio: no codec'],
    { ...probe, device: 'sound', driver: 'odroid-audio', outcome: 'deferred' },
  ],
];

/** Each gives a line 12.5 s after boot, where it has the kernel's time. */
export const KERNEL_PREFIXES = [
  '[   12.500000] ',
  '[12.500000] ',
  '<3>[   12.500000] ',
  '<3>[   12.500000] c1 ',
  '<3>[   12.500000] c1    412 ',
  'kern  :err   : [   12.500000] ',
  '[   12.500000 <    0.000120>] ',
  '[   12.500000][  T412] ',
  '[   12.500000] [    C1] ',
  '[   12.500000]  [1:   Binder:715_1:  846] ',
  '<3>[   12.500000]I[0:      swapper/0:    0] ',
  '[   12.500000] -(0)[412:surfaceflinger]',
  '3,912,12500000,-;',
  '3,912,12500000,-,caller=T412;',
  '[   12.500000] origen kernel: ',
  'Mar  3 09:15:02 origen kernel: [   12.500000] ',
  'Jan  1 00:00:12 origen kern.err kernel: [   12.500000] ',
  'Tue Mar  3 09:15:02 2020 kern.err kernel: [   12.500000] ',
  '[09:15:02.120] [   12.500000] ',
  '[2020-03-03 09:15:02] [   12.500000] ',
  '[17.250000 0.000310] [   12.500000] ',
  '> > [   12.500000] ',
  '\x1b[32m[   12.500000] \x1b[0m',
  '\0ÿþ[   12.500000] ',
  '    [   12.500000] ',
];

export const WALL_PREFIXES = [
  '[Tue Mar  3 09:15:02 2020] ',
  '[mar. mars  3 09:15:02 2020] ',
  'kern  :err   : [Tue Mar  3 09:15:02 2020] ',
  '2020-03-03T09:15:02,120000+01:00 ',
  '[Mar 3 09:15] ',
  '[  +0.000120] ',
  'Mar 03 09:15:02 origen kernel: ',
  'Mar 03 09:15:02.120000 origen kernel: ',
  'März 03 09:15:02 origen kernel: ',
  '3月 03 09:15:02 origen kernel: ',
  '2020-03-03T09:15:02+0100 origen kernel: ',
  '2020-03-03T09:15:02.120000+01:00 origen kernel: ',
  'Tue 2020-03-03 09:15:02 CET origen kernel: ',
  '1583223302.120000 origen kernel: ',
  '03-03 09:15:02.120     0     0 E         : ',
  '[2020-03-03T09:15:02.120] ',
  '[Tue Mar 03 09:15:02.120 2020] ',
  '[0 00:00:12.500] ',
  '09:15:02.120 -> ',
  '[17.250000 0.000310] ',
];

export const UNTIMED_PREFIXES = ['', '> ', '>> > ', '<3>', 'kern  :err   : ', 'kernel: ', '\t'];
