import type { KnownMessage } from '../known-message';

/** An initramfs that has no root goes on through its script, and fails at each step. */
const AFTER_NO_ROOT = /mount|run-init|switch.root|\binit\b/;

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
    kind: 'program.crashed',
    severity: 'warning',
    signs: [/^(\S+?)(?: \(\d+\)|\[\d+\]): undefined instruction/, ': undefined instruction: pc='],
    example: 'player (412): undefined instruction: pc=b6e103c8',
    title: 'A program met an instruction that this CPU lacks: {}',
    explanation:
      'It is built for another CPU, or the kernel lacks VFP or NEON support. OpenSSL also tries ' +
      'such instructions on purpose, and goes on.',
    actions: ['If the program dies, compare `readelf -A` of it with /proc/cpuinfo.'],
    isHarmlessAtBoot: true,
  },
  {
    kind: 'boot.critical-service',
    severity: 'error',
    signs: [/critical process '(.{1,60}?)' exited \d+ times/],
    example: "init: critical process 'servicemanager' exited 4 times in 4 minutes",
    title: 'Android gave up on the boot, because {} keeps exiting',
    explanation: 'Init restarts the board when a service that is marked critical dies repeatedly.',
    actions: [
      'Read logcat or the tombstones for why it exits. Check that the kernel has what it needs, ' +
        'such as binder, ashmem and SELinux.',
    ],
    tells: /^init: /,
    endsBoot: true,
  },
  {
    kind: 'boot.no-root',
    severity: 'error',
    signs: [
      /mount(?:ing)? (\S+) on \/(?:root|new_?root|sysroot) failed/,
      /Failed to mount (\S+) as root file system|[Ff]ailed to mount '(\S+)' on real root/,
    ],
    example: 'mount: mounting /dev/mmcblk0p2 on /root failed: Invalid argument',
    title: 'The initramfs could not mount the root: {}',
    explanation: "The device is blank or damaged, or the initramfs lacks its file system's module.",
    actions: ['In its shell, run blkid on the device, and look for its type in /proc/filesystems.'],
    tells: AFTER_NO_ROOT,
    endsBoot: true,
  },
  {
    kind: 'boot.no-init',
    severity: 'error',
    signs: [
      /Target filesystem doesn't have (?:requested )?(\S+?)\.?$/,
      /(?:switch_root: (?:can't|failed to) execute|run-init: can't execute) '?([^\s':]+)/,
      /mounted successfully, but (\S+) does not exist/,
      /Failed to switch root/,
      /^No init found\. Try passing init= bootarg/,
      'Try passing init= bootarg',
    ],
    example: "Target filesystem doesn't have requested /sbin/init.",
    title: 'The initramfs found no init to start on the root: {}',
    explanation: 'The root was not mounted, is the wrong partition, or holds no init that can run.',
    actions: ['In its shell, see what is mounted on /root, and check root= and init=.'],
    tells: AFTER_NO_ROOT,
    endsBoot: true,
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
    kind: 'program.mount-failed',
    severity: 'warning',
    signs: [
      /^(?:\[FAILED\]|systemd\[1\]:) Failed to mount /,
      /Timed out waiting for device /,
      /Dependency failed for Local File Systems/,
    ],
    example: '[FAILED] Failed to mount /boot.',
    title: 'systemd could not mount a file system, or waited in vain for a device',
    explanation: 'Whatever needs it is not started, so the boot may not reach a login prompt.',
    actions: ['Check /etc/fstab against the partitions, and that the kernel has the driver.'],
  },
  {
    kind: 'boot.no-address',
    severity: 'warning',
    signs: [
      /^Sending (?:DHCP|BOOTP).* timed out/,
      /^IP-Config: (?:Retrying forever|Auto-configuration of network failed)/,
      'IP-Config: No network devices available',
    ],
    example: 'Sending DHCP requests ...... timed out!',
    title: 'The kernel got no network address',
    explanation:
      'With ip= on its command line it waits for one, and an NFS root cannot do without.',
    actions: ["Check the link and the DHCP server, and that the adapter's driver is built in."],
    isHarmlessAtBoot: true,
    partOf: ['boot.no-root', 'boot.crashed'],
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
