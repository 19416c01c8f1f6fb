import type { KnownMessage } from '../known-message';

const CARD_BUSY = {
  title: 'A card holds its bus busy: {}',
  explanation:
    'The controller cannot change its clock while a data line is low. That usually means that ' +
    'the card or its lines have no supply, or that the switch to 1.8 V went wrong.',
  actions: [
    "Check the slot's vmmc-supply and vqmmc-supply, and its pull-ups. To rule out the voltage " +
      'switch, remove the sd-uhs-* properties.',
  ],
  isRetried: true,
};

export const storageMessages: KnownMessage[] = [
  {
    kind: 'storage.io-error',
    severity: 'error',
    signs: [
      /I\/O error,? (?:on )?dev/,
      /^mmcblk\d+: (?:error -\d+|timed out|recovery failed)/,
      /^mmc\d+: (?:tried to (?:HW )?reset card|cache flush error)/,
      'Card stuck ',
      'critical medium error',
    ],
    example: 'I/O error, dev mmcblk0, sector 8192 op 0x0:(READ)',
    title: 'Reads or writes failed on {}',
    explanation:
      'The medium did not answer, or answered wrongly. Error -110 is a timeout and -84 a bad ' +
      'checksum. What was being written may be lost.',
    actions: [
      'Copy off what matters, and try another card.',
      "If every card fails, check the slot's supplies (vmmc, vqmmc) and lower max-frequency in " +
        'its device-tree node.',
    ],
  },
  {
    kind: 'storage.no-interrupt',
    severity: 'error',
    signs: [/^mmc\d+: [Tt]imeout waiting for hardware/],
    example: 'mmc0: Timeout waiting for hardware cmd interrupt.',
    title: 'No interrupt came from the controller of {}',
    explanation:
      'A controller interrupts even when a card does not answer. So either it has stopped, or its ' +
      'interrupt does not reach the CPU.',
    actions: [
      "Check the interrupts and clocks of the controller's node, and its count in /proc/interrupts.",
    ],
    partOf: ['probe.lost-interrupt'],
  },
  {
    kind: 'storage.card-busy',
    severity: 'warning',
    signs: [
      /Timeout sending command \(cmd/,
      /^mmc\d+: .*(?:never left busy|voltage switch failed)/i,
    ],
    example: 'mmc_host mmc1: Timeout sending command (cmd 0x202000 arg 0x0 status 0x0)',
    ...CARD_BUSY,
    tells: /mmc/,
  },
  {
    kind: 'storage.card-busy',
    severity: 'warning',
    signs: ['Busy; trying anyway'],
    example: 'dwmmc_exynos 12220000.mmc: Busy; trying anyway',
    ...CARD_BUSY,
    isHarmlessAtBoot: true,
  },
  {
    kind: 'storage.file-system',
    severity: 'error',
    signs: [
      /^(?:EXT\d-fs|SQUASHFS|UBIFS|BTRFS:?) (?:error|critical)/,
      /^(?:(?:FAT|exFAT|EXT\d|F2FS)-fs|XFS) \(\S+\): (?:error,|.*[Cc]orrupt)/,
      /^JBD2?: (?:Error|I\/O error)/,
      'Aborting journal',
      'Remounting filesystem read-only',
    ],
    example: 'EXT4-fs error (device mmcblk0p2): ext4_lookup:1855: inode #2: deleted inode',
    title: 'The file system on {} reports damage',
    explanation: 'It read something that makes no sense, or could not write its journal.',
    actions: ['Run fsck on it from another system. If the damage returns, suspect the medium.'],
  },
  {
    kind: 'storage.card-not-initialised',
    severity: 'warning',
    signs: [/error -\d+ whilst initiali[sz]ing/, /Failed to initialize a non-removable card/],
    example: 'mmc1: error -110 whilst initialising SD card',
    title: 'The card in {} could not be initialised',
    explanation: 'It did not complete its start-up commands. The kernel may succeed on a retry.',
    actions: ["Reseat the card, and check the slot's supplies, pin setup and bus-width."],
    isHarmlessAtBoot: true,
    isRetried: true,
  },
  {
    kind: 'storage.nfs-timeout',
    severity: 'error',
    signs: [/nfs: server (\S+) not responding/],
    example: 'nfs: server 192.0.2.1 not responding, still trying',
    title: 'The NFS server {} stopped answering',
    explanation: 'Every program that touches its files waits until it answers again.',
    actions: ['Check the link, and that nothing on the board reconfigures that interface.'],
  },
];
