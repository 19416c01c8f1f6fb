import type { KnownMessage } from '../known-message';

const STOP = { kind: 'boot.loader-error', severity: 'error', isHarmlessAtBoot: true } as const;

/** What ends a boot before the kernel has a console of its own. */
export const loaderMessages: KnownMessage[] = [
  {
    ...STOP,
    signs: [/unrecognized\/unsupported (?:machine|device tree)|invalid dtb and/],
    example: 'Error: unrecognized/unsupported machine ID (r1 = 0x00000d7f).',
    title: 'The kernel started, but found no device tree or machine ID that it knows',
    explanation:
      'With r2=0 it was given no device tree, or one that was overwritten or out of its reach. ' +
      'Otherwise it was built without support for this board.',
    actions: [
      'Pass the device tree as the third argument of bootm or bootz, clear of where the kernel ' +
        "unpacks, and check that this SoC's CONFIG_ARCH_ option is set.",
    ],
  },
  {
    ...STOP,
    signs: [/(?<!Reboot failed )-- System halted/, /unrecognized\/unsupported processor/],
    example: ' -- System halted',
    title: 'The kernel stopped in its first steps',
    explanation: 'Its image could not be unpacked, or is for another processor.',
    actions: ['Check that the image was loaded whole, and that nothing else was loaded over it.'],
  },
  {
    ...STOP,
    signs: [
      /Wrong (?:Image|Ramdisk Image) (?:Format|Type)|Bad (?:Linux .{1,20} magic|Magic Number|magic!)/,
      /can't get kernel image/,
    ],
    example: 'Bad Linux ARM zImage magic!',
    title: 'The kernel was never started: U-Boot found no image that it can boot',
    explanation: 'Nothing was loaded at that address, or the image is of another type.',
    actions: ['Check the file name and address, and use bootm for a uImage, bootz for a zImage.'],
  },
  {
    ...STOP,
    signs: [/Bad (?:Data|Header) (?:CRC|Checksum|Hash)|Ramdisk image is corrupt/],
    example: '   Verifying Checksum ... Bad Data CRC',
    title: 'The kernel was never started: an image is damaged',
    showsCause: true,
    explanation: 'It was read only in part, or another image was loaded over it.',
    actions: ['Compare the sizes of the images with the gaps between their load addresses.'],
  },
  {
    ...STOP,
    signs: ['FDT and ATAGS support not'],
    example: 'FDT and ATAGS support not compiled in',
    title: 'The kernel was never started: U-Boot has no device tree for it',
    explanation: 'The boot command passed none, and this U-Boot is built without ATAGS.',
    actions: ['Load a device tree, and pass it as the third argument of bootm or bootz.'],
    showsCause: true,
  },
  {
    ...STOP,
    signs: [/Did not find a cmdline Flattened|Could not find a valid device tree/],
    example: 'ERROR: Did not find a cmdline Flattened Device Tree',
    title: 'The kernel was never started: U-Boot has no device tree for it',
    explanation: 'There is no valid device tree at the address that the boot command names.',
    actions: ['Check fdtfile, and that it is loaded where the boot command looks for it.'],
  },
  {
    ...STOP,
    signs: [/^TFTP error: /],
    example: "TFTP error: 'Access violation' (2)",
    title: 'The kernel was never started: the TFTP server refused a file',
    explanation: 'The server answered, so the network works.',
    showsCause: true,
    actions: ["Check the file's name, and that it is readable in the server's folder."],
  },
  {
    ...STOP,
    signs: ['Retry count exceeded'],
    example: 'ARP Retry count exceeded; starting again',
    title: 'The kernel was never started: the server did not answer U-Boot',
    explanation: 'A download over the network was given up.',
    actions: ['Check the link, ipaddr and serverip, and that the TFTP server is running.'],
  },
  {
    ...STOP,
    signs: [
      'RESET the board',
      /^(?:undefined instruction|(?:data|prefetch) abort)$|"Synchronous Abort" handler/,
      /SPL: failed to boot from all|initcall sequence \w+ failed/,
    ],
    example: '### ERROR ### Please RESET the board ###',
    title: 'The kernel was never started: the boot loader gave up',
    explanation: 'It crashed, or met an error that it cannot get past.',
    actions: [
      'Check that this build of U-Boot is for this board and its RAM, and is written at the ' +
        'right place on the card.',
    ],
  },
];
