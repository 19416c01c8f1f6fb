import { reportsError } from '../../../reading/messages/judge-line';
import type { Quote } from '../../evidence/quote';
import { matching, parameterOf, unwrapped, type BootText } from './boot-text';

/** The lines that name the root device, the most exact first. */
const WANTED = [
  /Cannot open root device "([^"]*)"/,
  /^ALERT! +(\S+) does not exist/,
  /^Waiting for root device (\S+?)\.\.\./,
  /Unable to mount root fs on "([^"]*)"/,
];
const NOT_GIVEN = /^(?:|\(null\)|<NULL>)$/;
const STOP =
  /^\/dev\/root: |Cannot open root|No filesystem could|^ALERT! |^Gave up waiting|^Waiting for root dev/;

/** "b302  15042560 mmcblk0p2 000c4046-02", in the kernel's list of partitions. */
const LISTED = /^(?:[\da-f]{4}|[\da-f]{3}:[\da-f]{5}) +\d+ (\S+)(?: +([\da-f]+-[\da-f-]+))?/;
/** "mmcblk0: mmc0:4567 SU08G 7.40 GiB", "sd 0:0:0:0: [sda] 30031872 512-byte logical blocks" */
const DISK = /^(mmcblk\d+): mmc\d+:|\[(sd[a-z])\] \d+ \d+-byte|^virtio_blk \S+ \[(vd[a-z])\]/;
/** "mmcblk0: p1 p2 < p5 >", "sda: sda1 sda2" */
const PARTITIONS = /^(mmcblk\d+|nvme\d+n\d+|[sv]d[a-z]):((?: +(?:p|[sv]d[a-z])\d+| +[<>])+)$/;
const NO_ROOT_CANDIDATE = /^(?:ram|loop|zram)\d|boot\d$|rpmb$/;

const STORAGE = /mmc|sdhci|mshc|\bsd[a-z]\b|nvme|\bata\d|ahci|ufs|usb-storage|scsi/i;

export interface BlockDevice {
  name: string;
  partUuid?: string | undefined;
  quote: Quote;
  /** The device was announced after the kernel had given up waiting. */
  isLate: boolean;
}

/** What a boot's lines say of its root device, and of the devices that it had. */
export interface RootFacts {
  lines: Quote[];
  /** As in root=. Empty if none was given, and undefined if the log does not say. */
  wanted: string | undefined;
  /** Without "/dev/". */
  wantedName: string;
  /** The lines in which the kernel or the initramfs waits or gives up. */
  stops: Quote[];
  errno: number | undefined;
  devices: BlockDevice[];
  /** Undefined where the log does not show whether the kernel was told to wait. */
  waits: boolean | undefined;
  storageErrors: Quote[];
  parameter: (name: string) => string | undefined;
}

function firstGroup(lines: Quote[], pattern: RegExp): string | undefined {
  const [quote] = matching(lines, pattern);
  return quote && pattern.exec(quote.text)?.[1];
}

/** The listed device that the panic's "unknown-block(179,1)" stands for. */
function nameByNumber(lines: Quote[]): string | undefined {
  const numbers = firstGroup(lines, /unknown-block\((\d+,\d+)\)/)?.split(',') ?? [];
  const hex = numbers.map((one) => Number(one).toString(16).padStart(2, '0')).join('');
  return firstGroup(
    lines.filter(({ text }) => hex && text.startsWith(`${hex} `)),
    LISTED,
  );
}

function namesIn(text: string): Pick<BlockDevice, 'name' | 'partUuid'>[] {
  const [, listed, partUuid] = LISTED.exec(text) ?? [];
  if (listed) return [{ name: listed, partUuid }];
  const [, disk = '', partitions] = PARTITIONS.exec(text) ?? [];
  if (partitions) {
    const names = partitions.match(/\w+/g) ?? [];
    return [disk, ...names.map((name) => (name.startsWith('p') ? disk + name : name))].map(
      (name) => ({ name }),
    );
  }
  const name = DISK.exec(text)?.slice(1).find(Boolean);
  return name ? [{ name }] : [];
}

function devicesIn(lines: Quote[]): BlockDevice[] {
  const devices = new Map<string, BlockDevice>();
  let hasGivenUp = false;
  for (const quote of lines) {
    hasGivenUp ||= /Cannot open root|^Gave up waiting/.test(quote.text);
    const isLate = hasGivenUp && !LISTED.test(quote.text);
    for (const { name, partUuid } of namesIn(quote.text)) {
      const isNews = !devices.has(name) || partUuid !== undefined;
      if (isNews && !NO_ROOT_CANDIDATE.test(name))
        devices.set(name, { name, partUuid, quote, isLate });
    }
  }
  return [...devices.values()];
}

export function readRootFacts(text: BootText): RootFacts {
  const lines = unwrapped(text.lines);
  const parameter = (name: string) => parameterOf(text, name);
  const hasCommandLine = text.commandLine !== undefined;
  const named = WANTED.map((pattern) => firstGroup(lines, pattern)).find(
    (one) => one !== undefined,
  );
  const given =
    named ?? parameter('root') ?? nameByNumber(lines) ?? (hasCommandLine ? '' : undefined);
  const wanted = given?.replace(NOT_GIVEN, '');
  const errno = firstGroup(lines, /Cannot open root device .*: error (-\d+)/);
  const isWaiting = matching(lines, /^Waiting for root device|^Gave up waiting/).length > 0;
  const kernelStart = lines.findIndex((one) => /^(?:Booting Linux|Linux version)/.test(one.text));
  return {
    lines,
    wanted,
    wantedName: wanted?.replace(/^\/dev\//, '') ?? '',
    stops: matching(lines, STOP),
    errno: errno === undefined ? undefined : Number(errno),
    devices: devicesIn(lines),
    waits: isWaiting || (hasCommandLine ? parameter('rootwait') !== undefined : undefined),
    storageErrors: matching(lines.slice(Math.max(0, kernelStart)), STORAGE).filter(
      (quote) =>
        !STOP.test(quote.text) &&
        !quote.text.includes('Kernel panic') &&
        (reportsError(quote) || quote.text.includes('deferred probe pending')),
    ),
    parameter,
  };
}

export function wantedDevice({ devices, wanted = '', wantedName }: RootFacts) {
  const partUuid = /^PARTUUID=([\w-]+)/i.exec(wanted)?.[1]?.toLowerCase();
  return devices.find((one) => one.name === wantedName || (partUuid && one.partUuid === partUuid));
}
