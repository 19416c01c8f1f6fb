import type { BootStage } from '../../formats/events/boot-stages';
import type { StopReason, Verdict } from './boot';
import type { BootLine, BootRecord } from './boot-record';
import type { Crash } from './crashes';
import type { Quote } from './quote';

const ERROR_LEVEL = 3;
const LISTED_ERRORS = 5;
/** A boot that prints more than this after an oops has outlived it. */
const MAX_DUMP_LINES = 150;
/** An error this close to the end is the boot loader's last word, and not one that it got over. */
const LAST_LOADER_LINES = 20;

/** Line noise, or a remark of whoever saved the log, is not the kernel speaking. */
const MAX_STRAY_LINES = 2;

const COMPLAINT = /\b(?:error|failed|failure|unable to|cannot|can't|could not|timed out)\b/i;
const LOADER_ERROR = new RegExp(
  [
    /Wrong (?:Image|Ramdisk Image) (?:Format|Type)|Bad (?:Linux .{1,20} magic|Magic Number)/,
    /Bad (?:Data|Header) (?:CRC|Checksum|Hash)|can't get kernel image|Ramdisk image is corrupt/,
    /Did not find a cmdline Flattened|Could not find a valid device tree|FDT and ATAGS support not/,
    /Retry count exceeded|must RESET the board|^(?:undefined instruction|(?:data|prefetch) abort)$/,
    /unrecognized\/unsupported (?:machine|processor|device tree)|invalid dtb and|-- System halted/,
  ]
    .map(({ source }) => source)
    .join('|'),
);
const LOAD_FAILURE = /Unable to read file|File not found|Bad device|Card did not respond/;
const HANDOVER_LINE = /^(?:Starting kernel|Uncompressing Linux|done, booting)/;
const WAITS_FOR_ROOT = /^Waiting for root device/;
const ROOT_MOUNTED = /Mounted root|mounted filesystem/;
const GAVE_UP_ON_ROOT = /Gave up waiting for root|^ALERT! .* does not exist/;
const STORAGE = /mmc|sdhci|mshc|regulator|\bsd[a-z]\b|nfs|IP-Config/i;
const ASKED_TO_RESTART = /Restarting system|reboot: |Power down/;

const SUSPECT_LAST_LINES: [RegExp, StopReason, string][] = [
  [/bootconsole \[.*\] disabled/, 'console-handover', 'as the early console is switched off'],
  [
    /[Dd]isabling unused (?:clocks|power domains)|^[\w.+-]+: disabling$/,
    'unused-resources',
    'as unused clocks and supplies are switched off',
  ],
];

const DURING: Record<BootStage, string> = {
  'u-boot': 'in U-Boot',
  autoboot: 'in U-Boot',
  load: 'while U-Boot loads the images',
  handover: 'as the kernel starts',
  kernel: 'during early start-up',
  drivers: 'during driver start-up',
  root: 'at the root file system',
  init: 'as init starts',
  login: 'at the login prompt',
};

type Judgement = Pick<Verdict, 'outcome' | 'summary'> & Partial<Verdict>;

function isComplaint({ quote, level }: BootLine): boolean {
  return (level !== undefined && level <= ERROR_LEVEL) || COMPLAINT.test(quote.text);
}

function stopped(reason: StopReason, summary: string, firstError?: Quote): Judgement {
  return { outcome: 'stopped', reason, summary, firstError: firstError ?? null };
}

function find(lines: BootLine[], pattern: RegExp): Quote | undefined {
  return lines.find(({ quote }) => pattern.test(quote.text))?.quote;
}

/** The crash that ended a boot, as against one that it outlived. */
export function fatalCrashOf(record: BootRecord): Crash | undefined {
  const panicked = record.crashes.find(({ panic }) => panic !== null);
  if (panicked || record.reached('init')) return panicked;
  const last = record.crashes.at(-1);
  if (!last || (last.cause === 'fault' && !last.followed.length)) return undefined;
  const lastUs = record.marks.at(-1)?.quote.timeUs ?? -Infinity;
  const linesAfter = (record.lines.at(-1)?.quote.line ?? 0) - (last.firstError.line ?? 0);
  return linesAfter <= MAX_DUMP_LINES && last.timeUs >= lastUs ? last : undefined;
}

function judgeCrash(record: BootRecord): Judgement | undefined {
  const crash = fatalCrashOf(record);
  if (!crash) return undefined;
  const what = crash.panic === null ? 'The log ends in an oops' : 'The kernel panicked';
  const judgement = stopped('crash', `${what} ${DURING[record.stage]}`, crash.firstError);
  return { ...judgement, followed: crash.followed };
}

function judgeLoader(record: BootRecord, lines: BootLine[]): Judgement | undefined {
  if (record.reached('kernel')) return undefined;
  const handover = record.marks.find(({ stage }) => stage === 'handover');
  const last = handover ? lines.slice(handover.index) : lines.slice(-LAST_LOADER_LINES);
  const error = find(last, LOADER_ERROR);
  if (error) {
    const missingFile = handover ? undefined : find(last, LOAD_FAILURE);
    const judgement = stopped('loader-error', 'The kernel was never started', missingFile ?? error);
    return { ...judgement, followed: missingFile ? [error] : [] };
  }
  const others = last.filter(({ quote }) => !HANDOVER_LINE.test(quote.text));
  const isSilent =
    others.length <= MAX_STRAY_LINES && others.every(({ quote }) => quote.timeUs === undefined);
  if (!handover || !isSilent) return undefined;
  const then = record.nextBootStage === 'u-boot' ? ', and the board reset' : '';
  return stopped('silent-kernel', `The kernel printed nothing after U-Boot started it${then}`);
}

function judgeRoot(record: BootRecord, lines: BootLine[]): Judgement | undefined {
  const gaveUp = find(lines, GAVE_UP_ON_ROOT);
  const waits = record.stage === 'root' && !find(lines, ROOT_MOUNTED);
  const sign = gaveUp ?? (waits ? find(lines, WAITS_FOR_ROOT) : undefined);
  if (!sign) return undefined;
  const storageError = find(lines.slice(kernelStart(record)).filter(isComplaint), STORAGE);
  const judgement = stopped('no-root', 'The root device did not appear', storageError ?? sign);
  return { ...judgement, followed: storageError ? [sign] : [] };
}

function kernelStart(record: BootRecord): number {
  return record.marks.find(({ stage }) => stage === 'kernel')?.index ?? 0;
}

function judgeSilence(record: BootRecord, lines: BootLine[]): Judgement | undefined {
  if (!record.reached('kernel') || record.reached('init')) return undefined;
  const lastText = lines.at(-1)?.quote.text ?? '';
  const suspect = SUSPECT_LAST_LINES.find(([pattern]) => pattern.test(lastText));
  if (suspect) return stopped(suspect[1], `The log ends ${suspect[2]}`);
  if (record.nextBootStage !== 'u-boot' || find(lines, ASKED_TO_RESTART)) return undefined;
  return stopped('reset', `The board was reset ${DURING[record.stage]}, with no panic`);
}

function judgeProgress(record: BootRecord): Judgement {
  if (record.reached('login')) return { outcome: 'completed', summary: 'Reached the login prompt' };
  if (record.reached('init')) return { outcome: 'completed', summary: 'Reached init' };
  return { outcome: 'unfinished', summary: `The log ends ${DURING[record.stage]}` };
}

/** While the board `isPrinting`, the end of its log is no sign that it has stopped. */
export function judgeBoot(record: BootRecord, isPrinting: boolean): Verdict {
  const { lines } = record;
  const judgeEnd = () =>
    judgeLoader(record, lines) ?? judgeRoot(record, lines) ?? judgeSilence(record, lines);
  const judgement =
    judgeCrash(record) ?? (isPrinting ? undefined : judgeEnd()) ?? judgeProgress(record);
  const endLine = judgement.firstError?.line ?? Infinity;
  const otherErrors = lines.filter((one) => (one.quote.line ?? 0) < endLine && isComplaint(one));
  return {
    lastLine: lines.at(-1)?.quote ?? null,
    firstError: null,
    followed: [],
    otherErrors: otherErrors.slice(0, LISTED_ERRORS).map(({ quote }) => quote),
    ...judgement,
  };
}
