const prefixed = (prefix, ...lines) => lines.map((line) => prefix + line);
const at = (...lines) => prefixed('[   61.250000] ', ...lines);

/**
 * Excerpts in the forms in which people post them. Each has the kinds of its findings, and the
 * figures in which its summary differs from that of an empty log.
 */
export const EXCERPTS = [
  {
    form: 'a recent failure with no times',
    lines: [
      's5p-jpeg 11840000.jpeg-codec: dma alloc of size 6291456 failed',
      'cma: __cma_alloc: linux,cma: alloc failed, req-size: 1536 pages, ret: -16',
      'cma: number of available pages: 40@88+600@3000=> 640 free of 8192 total pages',
      's5p-jpeg 11840000.jpeg-codec: Aborting the job',
    ],
    kinds: ['cma.too-small', 'log.unexplained'],
    figures: { cmaFailures: [{ pages: 1536, errno: -16 }] },
  },
  {
    form: 'EBUSY with a hole that fits',
    lines: at(
      'alloc_contig_range: [6c000, 6c800) PFNs busy',
      'cma: cma_alloc: alloc failed, req-size: 2048 pages, ret: -16',
      'cma: number of available pages: 16384@0=> 16384 free of 16384 total pages',
    ),
    kinds: ['cma.pinned'],
    figures: { cmaFailures: [{ pages: 2048, errno: -16 }] },
  },
  {
    form: 'a quoted failure for an atomic pool',
    lines: prefixed(
      '>   ',
      'cma: __cma_alloc_frozen: reserved: alloc failed, req-size: 8192 pages, ret: -16',
      'cma: number of available pages:',
      'cma: range 0: 2048@0',
      'cma:',
      '=> 2048 free of 2048 total pages',
      'DMA: preallocated 65536 KiB GFP_KERNEL pool for atomic allocations',
    ),
    kinds: ['cma.too-small'],
    figures: { cmaFailures: [{ pages: 8192, errno: -16 }] },
  },
  {
    form: 'failures that mail has wrapped',
    lines: [
      '> [   88.100200] cma: cma_alloc: reserved: alloc failed, req-size: 1800',
      '> pages, ret: -12',
      '> [   88.100900] exynos-fimc 11800000.fimc-capture: dma alloc of size',
      '> 7372800 failed',
      '> [   89.400000] cma: cma_alloc: reserved: alloc failed, req-size: 1200',
      '> pages, ret: -12',
    ],
    kinds: ['cma.no-room'],
    figures: { cmaFailures: [{ pages: 1800 }, { pages: 1200 }] },
  },
  {
    form: 'two pools, with caller ids',
    lines: prefixed(
      '[    0.000000][    T0] ',
      'Machine model: Acme One',
      "OF: fdt: Reserved memory: failed to reserve memory for node 'splash@0': base 0x00000000, size 0 MiB",
      'Reserved memory: created CMA memory pool at 0x0000000170000000, size 16 MiB',
      'OF: reserved mem: initialized node linux,cma, compatible id shared-dma-pool',
      'OF: reserved mem: 0x0000000170000000..0x0000000170ffffff (16384 KiB) map reusable linux,cma',
      'Reserved memory: created CMA memory pool at 0x0000000060000000, size 64 MiB',
      'OF: reserved mem: initialized node camera@60000000, compatible id shared-dma-pool',
    ),
    kinds: [],
    figures: {
      cmaRegions: [
        { base: '0x170000000', bytes: 16 << 20 },
        { base: '0x60000000', bytes: 64 << 20 },
      ],
    },
  },
  {
    form: 'busy ranges alone',
    lines: at(...Array(3).fill('alloc_contig_range: [6c100, 6c180) PFNs busy')),
    kinds: ['cma.retries'],
  },
  {
    form: 'a failed reservation, and then a panic',
    lines: prefixed(
      '[    0.000000] ',
      'Booting Linux on physical CPU 0x900',
      'cma: Failed to reserve 96 MiB',
      'Kernel panic - not syncing: Failed to allocate page table page',
      '---[ end Kernel panic - not syncing: Failed to allocate page table page ]---',
    ),
    kinds: ['boot.crashed'],
    figures: { panics: 1 },
  },
  {
    form: 'a backtrace from dmesg -T, without its heading',
    lines: prefixed(
      '[Mon Feb  5 10:11:12 2024] ',
      ' __kmalloc+0x90/0x140',
      ' dma_alloc_attrs+0x60/0xb0',
      ' acme_queue_setup+0x44/0x120 [acme]',
      'Mem-Info:',
    ),
    kinds: ['memory.page-allocation'],
  },
  {
    form: "the end of an oops in Samsung's last_kmsg",
    lines: prefixed(
      '<4>[ 9120.400100] c1 ',
      'Backtrace: ',
      '[<c0301000>] (acme_poll+0x0/0x200) from [<c00b1000>] (process_one_work+0x120/0x400)',
      '[<c00b0ee0>] (process_one_work+0x0/0x400) from [<c00b2000>] (worker_thread+0x140/0x300)',
      'Code: e1a04000 e5903010 e3530000 0a000004 (e5932008) ',
      '---[ end trace 0123456789abcdef ]---',
    ),
    kinds: ['crash.oops'],
  },
  {
    form: 'a fault on two PPs',
    lines: at(
      'lima 13000000.gpu: mmu page fault at 0x340040 from bus id 0 of type read on ppmmu0',
      'lima 13000000.gpu: mmu page fault at 0x340000 from bus id 0 of type read on ppmmu1',
    ),
    kinds: ['fault.unmapped'],
    figures: { faults: [{ mmu: 'mali', address: '0x340040' }, { address: '0x340000' }] },
  },
  {
    form: 'a timeout from journalctl',
    lines: prefixed(
      'Feb 05 10:11:12 origen kernel: ',
      '[drm:lima_sched_timedout_job] *ERROR* lima job timeout',
      'lima 13000000.gpu: fail to save task state from weston pid 300: error task list is full',
      'lima 13000000.gpu: pp task error 0 int_state=0 status=1',
    ),
    kinds: ['gpu.timeout'],
    figures: { gpuTimeouts: 1 },
  },
  {
    form: "a fault of ARM's driver from dmesg -r",
    lines: prefixed(
      '<4>[   70.100000] ',
      'Mali: Page fault detected at 0x40200100 from bus id 2 of type write on Mali-400 MMU for GP',
      'Mali: Active page directory at 0x5a100000',
      'Mali: PTE entry: Page at 0x0, not present  ',
    ),
    kinds: ['fault.unmapped'],
    figures: { faults: [{ mmu: 'mali', address: '0x40200100', access: 'write' }] },
  },
  {
    form: 'a kernel that says nothing',
    lines: ['U-Boot 2015.04 (May 01 2015 - 10:00:00) for ORIGEN', 'Starting kernel ...'],
    kinds: ['boot.silent-kernel'],
  },
  {
    form: 'an old boot to its shell',
    lines: [
      'U-Boot 2011.06 (May 01 2012 - 10:00:00) for ORIGEN',
      'Starting kernel ...',
      '[    0.000000] Linux version 3.4.0 (build@host) (gcc version 4.6.3) #1 SMP',
      '[    0.000000] cma: CMA: reserved 16 MiB at 6e000000',
      '[    2.500000] Freeing init memory: 180K',
      'Please press Enter to activate this console.',
    ],
    kinds: [],
    figures: { cmaRegions: [{ base: '0x6e000000', bytes: 16 << 20 }] },
  },
  {
    form: 'a wrapped oops that kills init',
    lines: [
      '[    0.900000] Unable to handle kernel NULL pointer dereference at',
      'virtual address 00000010',
      '[    0.900000] Internal error: Oops: 5 [#1] SMP ARM',
      '[    0.900000] CPU: 1 PID: 1 Comm: swapper/0 Not tainted 3.14.0 #1',
      '[    0.900000] PC is at acme_set_rate+0x10/0x40',
      '[    0.950000] Kernel panic - not syncing: Attempted to kill init! exitcode=0x0000000b',
    ],
    kinds: ['boot.crashed'],
    figures: { panics: 1 },
  },
  {
    form: 'an old System MMU fault, and its BUG',
    lines: [
      '[   61.250000] PAGE FAULT occurred at 0x20800000 by 12a20000.sysmmu(Page',
      '\t\ttable base: 0x6d100000)',
      ...at(' Lv1 entry: 0x6d204001', 'kernel BUG at drivers/iommu/exynos-iommu.c:358!'),
    ],
    kinds: ['fault.unmapped'],
    figures: { faults: [{ mmu: 'sysmmu', address: '0x20800000', access: null }] },
  },
  {
    form: 'a fault after a free, with drm.debug',
    lines: at(
      '[drm:exynos_drm_free_buf] dma_addr(0x20300000), size(0x258000)',
      'exynos-sysmmu 11e20000.sysmmu: PAGE FAULT occurred at 0x20310000 (page table base: 0x6d100000)',
    ),
    kinds: ['fault.use-after-free'],
    figures: { faults: [{ mmu: 'sysmmu', address: '0x20310000' }] },
  },
  {
    form: 'a display that faults as it is bound',
    lines: prefixed(
      '[    1.700000] ',
      'exynos-sysmmu 11e20000.sysmmu: 11c00000.fimd: [READ] PAGE FAULT occurred at 0x67e10000',
      'exynos-drm exynos-drm: bound 11c00000.fimd (ops fimd_component_ops)',
      'Kernel panic - not syncing: Unrecoverable System MMU Fault!',
    ),
    kinds: ['fault.boot-loader-display'],
    figures: { faults: [{ mmu: 'sysmmu', address: '0x67e10000', access: 'read' }], panics: 1 },
  },
  {
    form: "a vendor kernel's fault, which its panic repeats",
    lines: [
      'exynos-sysmmu 15200000.sysmmu: From [MFC0, MFC1], SysMMU WRITE PAGE FAULT at 0x21000000',
      'Kernel panic - not syncing: (15200000.sysmmu) ... WRITE PAGE FAULT',
    ],
    kinds: ['fault.unmapped'],
    figures: { faults: [{ mmu: 'sysmmu', address: '0x21000000', access: 'write' }], panics: 1 },
  },
  {
    form: 'CMA requests without their results',
    lines: [
      '\t40.100000: cma_alloc_start: name=reserved request_count=8 available_count=4000 total_count=4096 align=3',
    ],
    kinds: ['data.empty'],
  },
  {
    form: 'GPU jobs without their ends',
    lines: [
      'weston-300 [000] ..... 40.100000: drm_sched_job: id=7, fence=(context:12, seqno:3), ring=pp, job count:0, hw job count:0',
    ],
    kinds: ['data.empty'],
  },
  {
    form: 'a failure in a trace that saw little of the area',
    lines: at(
      'cma_alloc_finish: name=reserved pfn=0x6c100 page=0a1b2c3d count=300 align=8',
      'cma_alloc_finish: name=reserved pfn=0xffffffff page=00000000 count=1800 align=8',
    ),
    kinds: ['cma.unexplained'],
    figures: { cmaFailures: [{ pages: 1800 }] },
  },
];
