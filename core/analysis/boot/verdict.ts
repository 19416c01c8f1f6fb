import type { BootStage } from '../../formats/events/boot-stages';
import { judgeLine, reportsError } from '../../reading/messages/judge-line';
import type { BootVerdict, StopCause, StopReason } from './boot';
import type { BootLine, BootRecord } from './boot-record';
import type { BootText } from './causes/boot-text';
import { causeOfLoaderStop } from './causes/loader';
import { causeOfPanic } from './causes/panic';
import { causeOfMissingRoot, hasRootAppeared } from './causes/root';
import type { Crash } from './crashes';
import type { Quote } from '../evidence/quote';

const LISTED_ERRORS = 5;
/** A boot that prints more than this after an oops has outlived it. */
const MAX_DUMP_LINES = 150;
/** An error this close to the end is the boot loader's last word, and not one that it got over. */
const LAST_LOADER_LINES = 20;

/** Line noise, or a remark of whoever saved the log, is not the kernel speaking. */
const MAX_STRAY_LINES = 2;

const HANDOVER_LINE = /^(?:Starting kernel|Uncompressing Linux|done, booting)/;
const WAITS_FOR_ROOT = /^Waiting for root device/;
const ROOT_MOUNTED = /Mounted root|mounted filesystem/;
const GAVE_UP_ON_ROOT = /Gave up waiting for root|^ALERT! .* does not exist/;
const ROOT_REFUSED = /Cannot open root device|No filesystem could mount root/;
/** A Samsung phone's last_kmsg ends with the boot loader's log of the start that came next. */
const LAST_KMSG_LOADER = /S-Boot/;
const ASKED_TO_RESTART = /Restarting system|reboot: |Power down/;

const SUSPECT_LAST_LINES: [RegExp, StopReason, string][] = [
  [/bootconsole \[.*\] disabled/, 'console-handover', 'as the early console is switched off'],
  [
    /[Dd]isabling unused (?:clocks|power domains)|^[\w.+-]+: disabling$/,
    'unused-resources',
    'as unused clocks and supplies are switched off',
  ],
  [/^calling +\S+ (?:\[\w+\] )?@ \d+/, 'initcall', 'in an initcall that has not returned'],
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

type Judgement = Pick<BootVerdict, 'outcome' | 'summary'> & Partial<BootVerdict>;

export function textOfBoot({ lines, facts }: BootRecord): BootText {
  return { lines: lines.map(({ quote }) => quote), commandLine: facts.commandLine };
}

/** The first error lines before `endLine`, without the routine ones. */
function errorsBefore(lines: BootLine[], endLine: number): Quote[] {
  const errors: Quote[] = [];
  for (const { quote, level } of lines) {
    if (errors.length >= LISTED_ERRORS || (quote.line ?? 0) >= endLine) break;
    if (reportsError({ text: quote.text, level })) errors.push(quote);
  }
  return errors;
}

function stopped(reason: StopReason, summary: string, firstError?: Quote): Judgement {
  return { outcome: 'stopped', reason, summary, firstError: firstError ?? null };
}

/** The first error is the first of the cause's lines to report one, or else its last line. */
function stoppedBy(reason: StopReason, summary: string, cause: StopCause): Judgement {
  const { evidence } = cause;
  const firstError = evidence.find(reportsError) ?? evidence.at(-1);
  const followed = firstError ? evidence.slice(evidence.indexOf(firstError) + 1) : [];
  return { ...stopped(reason, summary, firstError), followed, cause };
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
  const summary = `${what} ${DURING[record.stage]}`;
  if (crash.cause === 'panic') return stoppedBy('crash', summary, causeOfPanic(crash));
  return { ...stopped('crash', summary, crash.firstError), followed: crash.followed };
}

function judgeLoader(record: BootRecord, lines: BootLine[]): Judgement | undefined {
  if (record.reached('kernel')) return undefined;
  const handover = record.marks.find(({ stage }) => stage === 'handover');
  const last = handover ? lines.slice(handover.index) : lines.slice(-LAST_LOADER_LINES);
  const cause = causeOfLoaderStop(last.map(({ quote }) => quote));
  if (cause) {
    const summary = handover ? 'The kernel stopped as it started' : 'The kernel was never started';
    return stoppedBy('loader-error', summary, cause);
  }
  if (LAST_KMSG_LOADER.test(record.facts.loader ?? '') && !record.nextBootStage) return undefined;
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
  if (waits && find(lines, ROOT_REFUSED)) {
    return stoppedBy('no-root', 'No root was mounted', causeOfMissingRoot(textOfBoot(record)));
  }
  if (!gaveUp && !(waits && find(lines, WAITS_FOR_ROOT))) return undefined;
  const text = textOfBoot(record);
  if (!gaveUp && hasRootAppeared(text)) return undefined;
  return stoppedBy('no-root', 'The root device did not appear', causeOfMissingRoot(text));
}

function judgeInit({ stage, marks }: BootRecord, lines: BootLine[]): Judgement | undefined {
  if (stage !== 'init') return undefined;
  const end = lines
    .slice(marks.at(-1)!.index)
    .find(({ quote }) => judgeLine(quote.text)?.known?.endsBoot);
  return end && stopped('init-gave-up', 'Init gave up on the boot', end.quote);
}

function judgeStall({ stall, stage }: BootRecord): Judgement | undefined {
  if (!stall || stage === 'init' || stage === 'login') return undefined;
  return stopped('stall', `The kernel hung ${DURING[stage]}`, stall);
}

function isResetUnasked({ nextBootStage, lines }: BootRecord): boolean {
  return nextBootStage === 'u-boot' && !find(lines, ASKED_TO_RESTART);
}

function judgeSilence(record: BootRecord, lines: BootLine[]): Judgement | undefined {
  if (!record.reached('kernel') || record.reached('init')) return undefined;
  const lastText = lines.at(-1)?.quote.text ?? '';
  const suspect = SUSPECT_LAST_LINES.find(([pattern]) => pattern.test(lastText));
  if (suspect) return stopped(suspect[1], `The log ends ${suspect[2]}`);
  if (!isResetUnasked(record)) return undefined;
  return stopped('reset', `The board was reset ${DURING[record.stage]}, with no panic`);
}

/** The kernel follows a mount of its own with "Mounted root" at once. Any other is a program's. */
function hasProgramMounted(lines: BootLine[]): boolean {
  const start = lines.findLastIndex(({ quote }) =>
    /mounted filesystem|: re-mounted/.test(quote.text),
  );
  const after = lines.slice(start + 1);
  const isSecond = find(lines.slice(0, start), ROOT_MOUNTED) !== undefined;
  return start >= 0 && (isSecond || (after.length > 0 && !find(after, /Mounted root/)));
}

function judgeProgress(record: BootRecord): Judgement {
  if (record.reached('login')) return { outcome: 'completed', summary: 'Reached the login prompt' };
  if (record.reached('init')) {
    const wasReset = record.endsSoonAfterInit && isResetUnasked(record);
    if (!wasReset) return { outcome: 'completed', summary: 'Reached init' };
    return { outcome: 'completed', summary: 'Reached init, and was then reset', wasReset };
  }
  if (hasProgramMounted(record.lines)) {
    return { outcome: 'completed', summary: 'Reached init, which mounted a file system' };
  }
  return { outcome: 'unfinished', summary: `The log ends ${DURING[record.stage]}` };
}

/** While the board `isPrinting`, the end of its log is no sign that it has stopped. */
export function judgeBoot(record: BootRecord, isPrinting: boolean): BootVerdict {
  const { lines } = record;
  const judgeEnd = () =>
    judgeLoader(record, lines) ??
    judgeStall(record) ??
    judgeRoot(record, lines) ??
    judgeInit(record, lines) ??
    judgeSilence(record, lines);
  const judgement =
    judgeCrash(record) ?? (isPrinting ? undefined : judgeEnd()) ?? judgeProgress(record);
  const endLine = judgement.firstError?.line ?? Infinity;
  return {
    lastLine: lines.at(-1)?.quote ?? null,
    firstError: null,
    followed: [],
    otherErrors: errorsBefore(lines, endLine),
    ...judgement,
  };
}
