import { CMA_REFUSALS } from '../../../formats/finding-kinds';
import type { KnownMessage } from '../known-message';

export const memoryMessages: KnownMessage[] = [
  {
    kind: 'corruption.slab',
    severity: 'error',
    signs: [
      /^BUG (\S+) \((?:Not tainted|Tainted).*\): /,
      /^Slab corruption.*?: (\S+) start=/,
      /^\[(?:\w+ )?(?:Redzone|Poison|padding) overwritten\]/,
      /double free detected in cache .([\w-]+)/,
      'double free detected',
    ],
    example: 'BUG kmalloc-128 (Tainted: G W ): Poison overwritten',
    title: 'Kernel memory was corrupted in {}',
    explanation:
      '"Object already free" is a double free, "Poison overwritten" a write after a free, and ' +
      '"Redzone overwritten" a write past the end. Later crashes may follow from it.',
    actions: [
      'Boot with slub_debug=FZPU, so that the report says who allocated and who freed the object.',
      'Build with CONFIG_KASAN to catch the access itself.',
    ],
  },
  {
    kind: 'corruption.list',
    severity: 'error',
    signs: [/^list_(?:add|del) corruption/, 'list_add double add'],
    example: 'list_del corruption. prev->next should be c1a2b300, but was 6b6b6b6b',
    title: 'A linked list in the kernel was corrupted',
    explanation: 'An entry was freed while on the list, added twice, or changed without its lock.',
    actions: ['The backtrace after it names the owner of the list. CONFIG_KASAN finds the free.'],
  },
  {
    kind: 'corruption.refcount',
    severity: 'error',
    signs: ['refcount_t: '],
    example: 'refcount_t: underflow; use-after-free.',
    title: 'A reference count went wrong',
    explanation: 'An object was put once too often, or taken after its last reference was gone.',
    actions: ['Match each get with its put in the code that the backtrace names.'],
  },
  {
    kind: 'corruption.lifetime',
    severity: 'error',
    signs: [
      'ODEBUG: free active',
      'ODEBUG: init active',
      'ODEBUG: activate ',
      'trying to register non-static key',
      'Trying to free already-free',
      'Trying to vfree() ',
      'Busy inodes after unmount',
      'yet kobject_put() is being called',
    ],
    example: 'Trying to free already-free IRQ 71',
    title: 'A kernel object was used before it was set up, or freed at the wrong time',
    explanation: "One of the kernel's own checks caught it. Later crashes may follow from it.",
    actions: ['Read the error and removal paths of the driver that the backtrace after it names.'],
  },
  {
    kind: 'corruption.overrun',
    severity: 'error',
    signs: ['usercopy: Kernel memory ', /detected buffer overflow|stack-protector: /],
    example: "usercopy: Kernel memory overwrite attempt detected to SLUB object 'kmalloc-64'",
    title: 'A copy ran past the end of a kernel buffer',
    showsCause: true,
    explanation: "One of the kernel's hardening checks caught it.",
    actions: ['Check the length that is passed by the caller in the backtrace after it.'],
  },
  {
    kind: 'memory.dma-misuse',
    severity: 'warning',
    signs: [
      'device driver tries to ',
      'device driver frees DMA ',
      'device driver maps memory from ',
      'mapping sg segment ',
      /DMA-API: .*(?:failed to check map error|cacheline tracking|exceeded \d+ overlapping)/,
    ],
    example: 'DMA-API: s5p-mfc 13400000.codec: device driver frees DMA memory with different size',
    title: 'A driver broke a rule of the DMA API',
    showsCause: true,
    explanation: 'CONFIG_DMA_API_DEBUG caught it. By default it reports only the first case.',
    actions: ['Match each map with its unmap, in size and direction, in the driver that is named.'],
  },
  {
    kind: 'memory.kmemleak',
    severity: 'warning',
    signs: ['new suspected memory leak'],
    example: 'kmemleak: 3 new suspected memory leaks (see /sys/kernel/debug/kmemleak)',
    title: 'kmemleak found kernel memory that nothing points to',
    explanation: 'Memory that only a device or a physical address refers to is reported too.',
    actions: ['Read /sys/kernel/debug/kmemleak for the code that allocated it.'],
  },
  {
    kind: 'memory.out-of-memory',
    severity: 'error',
    signs: [
      /[Oo]ut of memory.{0,40}: Kill(?:ed)? process \d+ \((.{1,16}?)\)/,
      /^lowmemorykiller: Killing '(.{1,16}?)'/,
      'lowmemorykiller: Killing',
      'invoked oom-killer',
    ],
    example: 'Out of memory: Killed process 412 (player) total-vm:90000kB',
    title: 'Memory ran out, and the kernel killed a process: {}',
    explanation: 'The process that is killed is the largest, and need not be the one at fault.',
    actions: [
      "Graphics buffers are missing from a process's size: read dma_buf/bufinfo in debugfs.",
    ],
  },
  {
    kind: 'cma.unexplained',
    severity: 'error',
    signs: [
      /(?:fail(?:ed)?|unable|can ?not|could(?: not|n't))(?: to)? alloc\w* (?:[^:]{0,40} )?(?:CMA\b|from GEM DMA)/i,
      /\bCMA (?:memory |buffer )?alloc\w* (?:of \S+ (?:\w+ )?)?(?:fail|error)|\bout of CMA\b/i,
      // vc4 lists what it holds, after such a failure.
      'kb BOs (',
    ],
    example: '[drm:vc4_bo_create [vc4]] *ERROR* Failed to allocate from CMA:',
    title: 'A driver got no memory from CMA: {}',
    explanation:
      'CMA itself reports nothing here, so the log does not show whether the area was full, ' +
      'fragmented or pinned.',
    actions: [
      'Compare what the driver holds with CmaTotal in /proc/meminfo. If that fills the area, look ' +
        'for a leak, or raise cma=.',
    ],
    tells: /alloc|memory|-12\b/i,
    partOf: CMA_REFUSALS,
  },
  {
    kind: 'data.damaged',
    severity: 'warning',
    signs: [/\b\d+ unrecoverable blocks/],
    example: '286 Corrected bytes, 21 unrecoverable blocks',
    title: 'This log is itself damaged',
    explanation:
      'It was kept in RAM over a restart, and ECC could not repair all of it. Names and numbers ' +
      'in it may be wrong, and a garbled message is not recognised.',
    actions: ['Restart warm, with no cut in power, or log the serial console instead.'],
    showsCause: true,
  },
  {
    kind: 'memory.vmalloc',
    severity: 'error',
    signs: [/vmap allocation for size \d+ failed/, /vmalloc(?: error|: allocation failure)/],
    example: 'vmap allocation for size 8298496 failed: use vmalloc=<size> to increase size.',
    title: 'The kernel could not make a vmalloc mapping',
    explanation: 'A 32-bit kernel has about 240 MiB of such addresses, however much RAM is free.',
    actions: ['See what fills /proc/vmallocinfo, and raise vmalloc= if none of it has leaked.'],
  },
  {
    kind: 'memory.reserved-overlap',
    severity: 'error',
    signs: [
      /([\w,.+@-]+) \(\w+--\w+\) overlaps with ([\w,.+@-]+)/,
      ') overlaps with ',
      'OVERLAP DETECTED',
    ],
    example:
      'fb@60000000 (0x60000000--0x61000000) overlaps with linux,cma (0x60800000--0x64800000)',
    title: 'Regions of reserved memory overlap: {}',
    showsCause: true,
    explanation: 'The kernel goes on with both, so their users can overwrite each other.',
    actions: ["Correct the reg of one of the two nodes in the device tree's reserved-memory."],
  },
  {
    kind: 'memory.swiotlb',
    severity: 'error',
    signs: ['swiotlb buffer is full'],
    example: 'dwc3 12400000.usb: swiotlb buffer is full (sz: 65536 bytes)',
    title: 'No bounce buffer was left for {}',
    explanation: 'The device cannot reach all of RAM, so its transfers are copied through a pool.',
    actions: ["Check the device's DMA mask and that its mappings are undone, or raise swiotlb=."],
  },
];
