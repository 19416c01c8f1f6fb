import type { KnownMessage } from '../known-message';

export const programMessages: KnownMessage[] = [
  {
    kind: 'program.crashed',
    severity: 'warning',
    signs: [
      /^(\S+?)(?:\[\d+\])?: (?:segfault at|unhandled .{0,30}(?:fault|exception))/,
      /Process \d+ \((.{1,16}?)\) of user \d+ dumped core/,
      /(\S+): Main process exited, code=(?:killed|dumped), status=\d+\/(?:SEGV|ABRT|BUS|ILL|FPE)/,
      /Service '(\S+)' \(pid \d+\) (?:killed by|received) signal (?:4|6|7|8|11)\b/,
      'dumped core',
      'segfault at',
      'Segmentation fault',
      'Illegal instruction',
    ],
    example: 'player[412]: segfault at 0 ip 0001052c sp bee41b30 error 4',
    title: 'A program crashed: {}',
    explanation:
      'The program caused a fatal signal, as by a bad access. That does not harm the kernel.',
    actions: ['Run it under gdb. If many programs crash, suspect the RAM or its timings.'],
  },
  {
    kind: 'boot.no-root',
    severity: 'error',
    signs: [/^ALERT! +(\S+) does not exist/, /Gave up waiting for root/],
    example: 'ALERT!  LABEL=rootfs does not exist.  Dropping to a shell!',
    title: 'The root device did not appear: {}',
    explanation: 'The initramfs waited for it, and gave up.',
    actions: [
      "In its shell, compare root= with blkid, and look for the disk's driver in /proc/modules.",
    ],
  },
  {
    kind: 'boot.emergency-mode',
    severity: 'error',
    signs: [/(?:You are in|Entering) emergency mode/, 'Freezing execution'],
    example: 'You are in emergency mode. After logging in, type "journalctl -xb" to view',
    title: 'systemd gave up on the boot',
    explanation: 'A mount or a unit that the boot cannot do without has failed.',
    actions: ['Read the first failure before it, and check /etc/fstab against the partitions.'],
  },
  {
    kind: 'boot.no-console-device',
    severity: 'warning',
    signs: [/unable to open an initial console/],
    example: 'Warning: unable to open an initial console.',
    title: 'Init was started with no console',
    explanation: 'Whatever it prints is lost, so a boot that works can look dead from here on.',
    actions: ['Check console=, and that the initramfs holds a /dev/console node.'],
    isHarmlessAtBoot: true,
    partOf: ['boot.crashed'],
  },
  {
    kind: 'boot.bad-initramfs',
    severity: 'warning',
    signs: [/Initramfs unpacking failed/],
    example: 'Initramfs unpacking failed: read error',
    title: 'The initramfs could not be unpacked in full',
    explanation: 'It is cut short, was overwritten in memory, or its compression is not built in.',
    actions: ['Check its size and load address in the boot loader, and the CONFIG_RD_ options.'],
  },
];
