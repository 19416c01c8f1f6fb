import type { KnownMessage } from '../known-message';
import { FAILED_LOOKUP } from '../lookups';

/** The kernel stopped waiting for a power domain, an IOMMU or pins, and does not say which. */
export const GAVE_UP_WAITING =
  /deferred probe timeout, ignoring dep|ignoring dependency for device/;

const LOOKUP = {
  kind: 'probe.missing-resource',
  severity: 'warning',
  title: 'A driver did not get a clock, a supply or the like: {}',
  actions: [
    "Compare the device's node with its binding, and check that the provider's node is enabled " +
      'and its driver built.',
  ],
  isRetried: true,
} satisfies Partial<KnownMessage>;

export const deviceMessages: KnownMessage[] = [
  {
    kind: 'device.firmware-missing',
    severity: 'warning',
    signs: [/Direct firmware load for (\S+) failed/, /firmware: failed to load (\S+)/],
    example: 's5p-mfc 13400000.codec: Direct firmware load for s5p-mfc.fw failed with error -2',
    title: 'Firmware could not be loaded: {}',
    explanation:
      'Error -2 means that the file is not there, or not yet: a built-in driver may ask before ' +
      'the root is mounted. Some drivers try several names, and need only one.',
    actions: ['If the device does not work, put the file in /lib/firmware or in the initramfs.'],
    isHarmlessAtBoot: true,
    showsCause: true,
  },
  {
    kind: 'probe.pending',
    severity: 'warning',
    signs: [GAVE_UP_WAITING, 'ignoring dependency'],
    example: 'lima 13000000.gpu: ignoring dependency for device, assuming no driver',
    title: 'The kernel gave up waiting for a supplier of {}',
    explanation: 'A power domain, an IOMMU or a pin controller never got a driver.',
    actions: ["Check that the supplier's node is enabled, and its driver built in."],
    isRetried: true,
  },
  {
    ...LOOKUP,
    signs: [new RegExp(`(?:${FAILED_LOOKUP.source}).*[ =(:]-(?:\\d|E[A-Z])`, 'i')],
    example: 'exynos-hdmi 12d00000.hdmi: failed to get the sclk_hdmi clock: -2',
    explanation: 'The node does not name that clock or supply, or its provider is missing.',
  },
  {
    ...LOOKUP,
    signs: [FAILED_LOOKUP],
    example: 'exynos-hdmi 12d00000.hdmi: failed to get regulators',
    explanation:
      'The node does not name that clock or supply, or its provider is missing. If the provider ' +
      'was only late, a later probe may have succeeded in silence.',
    isHarmlessAtBoot: true,
  },
  {
    kind: 'probe.error',
    severity: 'warning',
    signs: [/^\S+ \S+: error -(?!19|ENODEV)(?:\d+|E[A-Z]+): /],
    example: 'exynos-tmu 100c0000.tmu: error -ENXIO: IRQ index 0 not found',
    title: 'A driver lacked something that it asked for: {}',
    explanation:
      'Drivers report in this form from their probe, which then usually fails. The kernel says ' +
      'no more of it when the error is ENXIO (-6).',
    actions: [
      "Compare the device's node with its binding, and see whether it has a driver in /sys.",
    ],
  },
  {
    kind: 'device.unhandled-interrupt',
    severity: 'error',
    signs: [/(irq \d+): nobody cared/, 'nobody cared', 'Disabling IRQ #'],
    example: 'irq 71: nobody cared (try booting with the "irqpoll" option)',
    title: 'The kernel switched off an interrupt that no driver answered: {}',
    explanation: 'It kept firing and no handler claimed it. The devices on that line now get none.',
    actions: ["Check the interrupt's number and trigger type in the device tree."],
  },
  {
    kind: 'device.usb-enumeration',
    severity: 'warning',
    signs: [
      /device descriptor read\/\w+, error/,
      /device not accepting address|unable to enumerate USB device/,
      /Cannot enable\. Maybe the USB cable is bad/,
      'over-current condition',
    ],
    example: 'usb 1-2: device descriptor read/64, error -71',
    title: 'A USB device could not be set up: {}',
    explanation: 'The port saw a device, which then answered wrongly or not at all.',
    isRetried: true,
    actions: ["Check the cable and the port's power, and for an on-board hub its clock and reset."],
  },
  {
    kind: 'device.transmit-timeout',
    severity: 'error',
    signs: [/NETDEV WATCHDOG: (\S+).* timed out/],
    example: 'NETDEV WATCHDOG: eth0 (smsc95xx): transmit queue 0 timed out',
    title: '{} stopped sending',
    explanation: 'The network device did not complete a packet for several seconds.',
    actions: ['Check its interrupt in /proc/interrupts, and its clock and power management.'],
  },
  {
    kind: 'device.still-referenced',
    severity: 'error',
    signs: ['to become free. Usage count'],
    example: 'unregister_netdevice: waiting for eth0 to become free. Usage count = 2',
    title: 'A network device cannot be removed',
    explanation: 'A reference to it was never dropped, and its removal waits for that.',
    actions: ['Build with CONFIG_NET_DEV_REFCNT_TRACKER, which names the holder.'],
  },
  {
    kind: 'device.module-mismatch',
    severity: 'error',
    signs: ['Unknown symbol ', 'disagrees about version of symbol', ': version magic '],
    example: 'mali: Unknown symbol ump_dd_reference_release (err -2)',
    title: 'The module {} does not fit this kernel',
    showsCause: true,
    explanation: 'It was built for another kernel or configuration, or needs another module first.',
    actions: ['Rebuild it against this kernel, run depmod, and load it with modprobe.'],
  },
  {
    kind: 'device.cpu-offline',
    severity: 'warning',
    signs: [/^(CPU\d+): failed to (?:come online|boot)/],
    example: 'CPU1: failed to come online',
    title: '{} did not start',
    explanation: 'The kernel goes on with fewer cores.',
    actions: ["Check that the device tree's firmware and sysram nodes match the boot loader."],
  },
  {
    kind: 'device.dma-fault',
    severity: 'error',
    signs: ['Reset Channel-'],
    example: 'dma-pl330 12680000.dma: Reset Channel-2 CS-20000f FTC-20000',
    title: 'A DMA channel faulted on {}',
    explanation: 'The PL330 stopped a transfer, and its driver reset the channel. FTC says why.',
    actions: ["Check the transfer's addresses and burst size, and that its device has a clock."],
  },
  {
    kind: 'device.absent',
    severity: 'warning',
    signs: [/Device not READY in \d+ms/, /: no (?:chip|device) (?:found|detected)/i],
    example: 'smsc911x 5000000.ethernet: Device not READY in 100ms aborting',
    title: 'A driver found no chip where the device tree has one: {}',
    explanation: 'The chip is not fitted, has no power, or is held in reset.',
    actions: ['If the board has it, check its address, supplies and reset line.'],
    isHarmlessAtBoot: true,
  },
];
