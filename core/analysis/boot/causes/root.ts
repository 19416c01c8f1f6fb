import { listNames, sentences } from '../../../base/text/wording';
import { reportsError } from '../../../reading/messages/judge-line';
import type { StopCause } from '../boot';
import type { Quote } from '../../evidence/quote';
import { inLogOrder, matching, type BootText } from './boot-text';
import { readRootFacts, wantedDevice, type BlockDevice, type RootFacts } from './root-facts';

const QUOTED_LINES = 4;
const ENODEV = -19;
const BAD_INITRD =
  /Initramfs unpacking failed|rootfs image is not initramfs|^RAMDISK: (?!.* found)/;
const FILE_SYSTEM = /^(?:\w+-fs|ext\d|SQUASHFS|BTRFS|XFS|UBIFS|erofs)\b|I\/O error/i;
const STABLE_NAME = 'MMC numbers can change between kernels, and root=PARTUUID= does not.';

/** Gives one explanation of the facts, or undefined if that explanation does not fit them. */
type Reading = (
  facts: RootFacts,
) => (Omit<StopCause, 'confidence'> & Partial<StopCause>) | undefined;

function quotesOf(devices: BlockDevice[]): Quote[] {
  return inLogOrder(devices.map(({ quote }) => quote)).slice(0, QUOTED_LINES);
}

function nameOfRoot({ wanted }: RootFacts): string {
  return wanted ? `the root device ${wanted}` : 'the root device';
}

const badInitramfs: Reading = ({ lines, wanted }) => {
  const errors = matching(lines, BAD_INITRD);
  const noDevFolder = matching(lines, /Failed to create \/dev\/root/);
  const needsIt = !wanted || /^(?:\/dev\/ram|UUID=|LABEL=)/.test(wanted) || noDevFolder.length > 0;
  if (!errors.length || !needsIt || matching(lines, /^RAMDISK: .* found/).length) return undefined;
  return {
    title: 'the initramfs could not be unpacked',
    explanation:
      'It is damaged, is compressed in a way that is not built in, or still has its U-Boot ' +
      'header. The failure to mount a root follows from that.',
    evidence: [...errors, ...noDevFolder],
    actions: [
      'Check the size and address that the boot loader passes, that nothing is loaded over it, ' +
        'and the CONFIG_RD_ option for its compression.',
    ],
  };
};

const networkRoot: Reading = ({ lines, wantedName }) => {
  if (wantedName !== 'nfs' && !matching(lines, /root fs via NFS/).length) return undefined;
  const network = matching(lines, /IP-Config|DHCP|NFS|nfsroot/).filter(reportsError);
  return {
    title: 'the root could not be mounted over NFS',
    explanation: 'The board got no address, or the server did not give it that folder.',
    confidence: 'likely',
    evidence: network.slice(0, QUOTED_LINES),
    actions: ['Check ip=, nfsroot= and its NFS version, the export, and CONFIG_ROOT_NFS.'],
  };
};

const noRootGiven: Reading = ({ lines, wanted, devices, parameter }) => {
  if (wanted !== '') return undefined;
  const initramfs = matching(lines, /Freeing initrd memory|[Uu]npack(?:ing)? .*initramfs/);
  if (!initramfs.length) {
    return {
      title: 'the command line has no root=',
      explanation: 'The kernel was given neither a root device nor an initramfs.',
      evidence: quotesOf(devices),
      actions: ['Add root= to bootargs, or pass the initramfs to the boot command.'],
    };
  }
  const init = parameter('rdinit') ?? '/init';
  return {
    title: `the initramfs has no ${init}, and there is no root=`,
    explanation: `The kernel looks for a root device only if the initramfs lacks ${init}.`,
    confidence: 'likely',
    evidence: initramfs,
    actions: ['Name a program that the initramfs holds with rdinit=, or add root=.'],
  };
};

const nameNeedsInitramfs: Reading = ({ wanted = '', stops }) => {
  const isInInitramfs = matching(stops, /^ALERT|^Gave up/).length > 0;
  if (!/^(?:UUID|LABEL)=/.test(wanted) || isInInitramfs) return undefined;
  return {
    title: `the kernel cannot look up root=${wanted} by itself`,
    explanation: "Only an initramfs can find a file system's UUID or label, and none did.",
    evidence: [],
    actions: ['Use root=PARTUUID= or a device name, or boot with the initramfs.'],
  };
};

const cameTooLate: Reading = (facts) => {
  const late = facts.devices.filter(({ isLate }) => isLate);
  const isWanted = wantedDevice(facts)?.isLate ?? facts.wantedName.includes('=');
  if (!late.length || !isWanted) return undefined;
  return {
    title: `${nameOfRoot(facts)} appeared just too late`,
    explanation: 'The card was found after the kernel had given up on it.',
    evidence: quotesOf(late),
    actions: [facts.waits ? 'Allow a longer wait.' : 'Add rootwait to the command line.'],
  };
};

const cannotBeMounted: Reading = (facts) => {
  const { lines, stops, errno, wantedName, devices, parameter } = facts;
  const device = wantedDevice(facts);
  if (!device && !matching(stops, /No filesystem could/).length) return undefined;
  const errors = inLogOrder(matching(lines, FILE_SYSTEM).filter(reportsError)).slice(-QUOTED_LINES);
  const title = `${nameOfRoot(facts)} is there, but could not be mounted`;
  const [type, flags] = [parameter('rootfstype'), parameter('rootflags')];
  if (errno === ENODEV) {
    return {
      title: `the file system ${type ? `in rootfstype=${type}` : 'of the root'} is not built in`,
      explanation: 'The device is there. Error -19 says that the kernel has no such file system.',
      evidence: quotesOf(device ? [device] : []),
      actions: ['Correct or remove rootfstype=, or build that file system in, not as a module.'],
    };
  }
  const others = listNames(
    devices.filter((one) => one !== device && one.partUuid).map(({ name }) => name),
  );
  const tryOthers = others ? [`If it is not the one meant, the kernel also found ${others}.`] : [];
  if (errors.length) {
    const isOption = flags && matching(errors, /parameter|option/).length > 0;
    return {
      title: isOption ? `the root's file system refused rootflags=${flags}` : title,
      explanation: "The file system's messages are below.",
      confidence: isOption ? 'certain' : 'likely',
      evidence: errors,
      actions: [
        isOption ? 'Correct rootflags=.' : 'Run fsck on it, or write the image again.',
        ...tryOthers,
      ],
    };
  }
  const parts = devices.filter(({ name }) => isPartitionOf(wantedName, name));
  return {
    title,
    explanation: parts.length
      ? `It is a whole disk, with the partitions ${listNames(parts.map(({ name }) => name))}.`
      : 'No built-in file system recognised it: it is blank, or holds one that is not built in.',
    confidence: 'likely',
    evidence: quotesOf(parts.length || !device ? parts : [device]),
    actions: [
      parts.length
        ? 'Name one of the partitions in root=.'
        : sentences(
            'Run blkid on it from another system, and build that file system in.',
            type && `Only rootfstype=${type} was tried.`,
          ),
      ...(parts.length ? [] : tryOthers),
    ],
  };
};

function isPartitionOf(disk: string, name: string): boolean {
  const separator = /\d$/.test(disk) ? 'p' : '';
  return name.startsWith(disk + separator) && /^\d+$/.test(name.slice((disk + separator).length));
}

const noSuchPartition: Reading = ({ devices, wanted, wantedName }) => {
  const disk = devices.find(({ name }) => isPartitionOf(name, wantedName));
  if (!disk) return undefined;
  const parts = devices.filter(({ name }) => isPartitionOf(disk.name, name));
  const names = listNames(parts.map(({ name }) => name));
  return {
    title: `root=${wanted} names a partition that ${disk.name} does not have`,
    explanation: parts.length
      ? `The kernel found ${names} on it.`
      : `The kernel found ${disk.name}, and no partitions on it.`,
    evidence: quotesOf([disk, ...parts]),
    actions: [
      parts.length
        ? 'Name one of those in root=.'
        : `If the file system fills the whole disk, use root=/dev/${disk.name}. Otherwise write ` +
          'its partition table again, and check CONFIG_MSDOS_PARTITION and CONFIG_EFI_PARTITION.',
    ],
  };
};

const storageFailed: Reading = (facts) => {
  const { storageErrors, devices } = facts;
  if (!storageErrors.length) return undefined;
  const found = listNames(devices.map(({ name }) => name));
  return {
    title: `${nameOfRoot(facts)} did not appear, after errors from a storage driver`,
    explanation: found ? `The kernel found only ${found}.` : 'The log shows no disk being found.',
    confidence: 'likely',
    evidence: [...inLogOrder(storageErrors).slice(0, QUOTED_LINES), ...quotesOf(devices)],
    actions: [
      "Fix the first of those errors: check the card, and the controller's clocks, supplies, " +
        'interrupts and pins in the device tree.',
    ],
  };
};

const otherDevices: Reading = (facts) => {
  const { devices, wanted = '', wantedName, waits } = facts;
  if (!devices.length) return undefined;
  const labels = devices.map(({ name, partUuid }) => (partUuid ? `${name} (${partUuid})` : name));
  const partition = /(?:p|(?<=^[sv]d[a-z]))\d+$/.exec(wantedName)?.[0];
  const alike = devices.find(({ name }) => partition && name.endsWith(partition));
  const guess = alike ?? (devices.length === 1 ? devices[0] : undefined);
  return {
    title: `${nameOfRoot(facts)} is not among the devices that were found`,
    explanation: `The kernel found ${listNames(labels)}.`,
    confidence: wanted.includes('=') ? 'likely' : 'certain',
    evidence: quotesOf(devices),
    actions: [
      guess ? `If that is the one, use root=/dev/${guess.name}.` : 'Name one of those in root=.',
      ...(wantedName.startsWith('mmcblk') ? [STABLE_NAME] : []),
      ...(waits === false ? ['If the root is on a slower disk, add rootwait.'] : []),
    ],
  };
};

const noBlockDriver: Reading = (facts) => {
  const cards = matching(facts.lines, /^mmc\d+: new .*(?:SD(?:[HX]C)?|MMC) card/);
  if (!cards.length || !facts.waits) return undefined;
  return {
    title: 'a card was found, but no block device was made for it',
    explanation: 'No "mmcblk" line follows the card, so the MMC block driver did not take it.',
    confidence: 'likely',
    evidence: cards,
    actions: ['Build CONFIG_MMC_BLOCK in, not as a module.'],
  };
};

function noDevices(facts: RootFacts): StopCause {
  const { lines, waits, wantedName } = facts;
  const hosts = matching(lines, /^mmc\d+: SDHCI controller|DW MMC controller at/);
  const showsDrivers = matching(lines, /^devtmpfs: initialized|^NET: Registered/).length > 0;
  const lacksHost = wantedName.startsWith('mmcblk') && showsDrivers && !hosts.length;
  const checkDriver = lacksHost
    ? "Build the MMC controller's driver in, and check that its device-tree node is enabled."
    : 'Check that the disk is in place, and that its driver is built in or in the initramfs.';
  const addWait = waits === false ? 'Add rootwait, since' : 'Check that rootwait is set, since';
  return {
    title: `${nameOfRoot(facts)} did not appear`,
    explanation: lacksHost
      ? 'The log shows no MMC controller being registered, and so no card.'
      : 'The log shows no disk being found.',
    confidence: 'likely',
    evidence: hosts.slice(0, QUOTED_LINES),
    actions: [...(waits ? [] : [`${addWait} cards and USB disks are found late.`]), checkDriver],
  };
}

/** The first reading that fits is the answer. */
const READINGS = [
  badInitramfs,
  networkRoot,
  noRootGiven,
  nameNeedsInitramfs,
  cameTooLate,
  cannotBeMounted,
  noSuchPartition,
  storageFailed,
  otherDevices,
  noBlockDriver,
];

function readCause(facts: RootFacts): StopCause {
  for (const reading of READINGS) {
    const cause = reading(facts);
    if (cause) return { confidence: 'certain', ...cause };
  }
  return noDevices(facts);
}

/** Why no root was mounted, from what the boot says of root= and of the devices that it found. */
export function causeOfMissingRoot(text: BootText): StopCause {
  const facts = readRootFacts(text);
  const cause = readCause(facts);
  return { ...cause, evidence: inLogOrder(cause.evidence, facts.stops) };
}

export function hasRootAppeared(text: BootText): boolean {
  return wantedDevice(readRootFacts(text)) !== undefined;
}
