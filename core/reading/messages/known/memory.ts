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
    kind: 'memory.out-of-memory',
    severity: 'error',
    signs: [/[Oo]ut of memory.{0,40}: Kill(?:ed)? process \d+ \((.{1,16}?)\)/],
    example: 'Out of memory: Killed process 412 (player) total-vm:90000kB',
    title: 'Memory ran out, and the kernel killed {}',
    explanation: 'The process that is killed is the largest, and need not be the one at fault.',
    actions: [
      "Graphics buffers are missing from a process's size: read dma_buf/bufinfo in debugfs.",
    ],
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
    kind: 'memory.swiotlb',
    severity: 'error',
    signs: ['swiotlb buffer is full'],
    example: 'dwc3 12400000.usb: swiotlb buffer is full (sz: 65536 bytes)',
    title: 'No bounce buffer was left for {}',
    explanation: 'The device cannot reach all of RAM, so its transfers are copied through a pool.',
    actions: ["Check the device's DMA mask and that its mappings are undone, or raise swiotlb=."],
  },
];
