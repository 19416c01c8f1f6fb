/** How much a line sounds like trouble, from its words and its level alone. */
export const WEIGHT = { none: 0, mild: 1, plain: 2, grave: 3 } as const;
export type Weight = (typeof WEIGHT)[keyof typeof WEIGHT];

const KERN_CRIT = 2;
const KERN_ERR = 3;
const KERN_INFO = 6;
const KERN_DEBUG = 7;

/** A word that ends in "*" may have any ending. */
const GRAVE_WORDS = `timed out, timeout, time out, time-out, corrupt*, fatal, abort*, hang, hangs, hung,
  stuck, deadlock*, lockup, not responding, no response, unresponsive, giving up, gave up, fault,
  underrun*, underflow*, overrun*, crash, crashed, unrecoverable, uncorrectable, emergency, died,
  i/o error, stalled, starved, is dead, stopped responding, use-after-free, double free, runaway,
  watchdog expired, watchdog reset, watchdog bite`;
const PLAIN_WORDS = `error*, fail, fails, failed, failing, failure*, unable to, cannot, can't, can not,
  could not, couldn't, refused, denied, illegal, unexpected*, unhandled, overflow*, out of memory,
  no memory, no space, not enough, insufficient, critical, never, violation, unbalanced,
  exhausted, not able, not possible, impossible, bogus, collision, messages dropped, overheat*,
  not completed, not received, not handling, no partition, unsuccessful*, assertion,
  panic, panicked, malformed, no ack, no reply, no answer, not locked, offline device,
  too much work, killed by, dropping packet*, dropping frame*, flooding`;
const MILD_WORDS = `not found, no such, missing, invalid, unsupported, unrecognized, unrecognised, wrong,
  mismatch*, did not, didn't, does not exist, not ready, too small, too large, too big, too many,
  too long, too high, too low, exceeds, out of range, lost, broken, spurious, incorrect, conflict*,
  unknown parameter, unknown command, warning, not valid, not initialized, not initialised,
  not registered, not recognized, not allowed, already in use, out of bound*, is null, is busy,
  still busy, must be, throttling, retrying, resetting controller, doesn't, won't, rejected, rejecting, does not match,
  dropped, dropping, exception, halted, leak, leaks, leaked, nonexistent, unstable, unreliable,
  inconsistent, truncated, too quickly, too slow, too short, too late, too few, limit reached, file-max limit,
  resetting, disabled by hub, trying anyway, even though, should not, shouldn't, nack, went away,
  already requested, already registered, already exists, not empty, not idle, not stable,
  no card present, process exited, received signal`;

function wordsOf(list: string): string[] {
  return list.split(/,\s+/);
}

/** A whole word, and no part of a name, a path or an option. */
function patternOf(list: string, shortWords: string[] = []): RegExp {
  const words = wordsOf(list).map((word) => word.replace('*', '[a-z]*'));
  return new RegExp(`(?<![\\w/=-])(?:${[...words, ...shortWords].join('|')})(?![\\w/=-])`, 'i');
}

const GRAVE = patternOf(GRAVE_WORDS);
const PLAIN = patternOf(PLAIN_WORDS, ['err', 'bug(?=[: ])']);
const MILD = patternOf(MILD_WORDS, ['bad']);
/** An errno by its name, or a constant such as TX_TIMEOUT that is not being given a value. */
const ERRNO_NAMES = 'ETIMEDOUT, ENOMEM, EINVAL, EBUSY, EFAULT, ENOSPC, EPROTO, EILSEQ, EREMOTEIO';
const ERROR_CONSTANT = new RegExp(
  `\\b(?:${wordsOf(ERRNO_NAMES).join('|')}|[A-Z\\d_]+_(?:TIMEOUT|ERROR|FAULT|FAILED))\\b(?! ?[=:])`,
);
/** A driver that exclaims is seldom pleased, whatever its words: "mmc0: Card removed during transfer!" */
const EXCLAMATION =
  /^[^!]{1,60}: (?!.*(?:success|\bok\b|\bdone|complete|welcome|ready|found)).*!$/i;
/** EIO, EPROTO, EILSEQ and ETIMEDOUT: hardware that answered wrongly, or not at all. */
const HARDWARE_ERRNO = /[ =(:]-(?:5|71|84|110)\b/;
const FINAL_ERRNO = /(?:[:=(]|: |= |\b(?:ret|rc|err|status|returned|returns|with) )-\d{1,3}\)?\.?$/;

const MILD_SIGNS = [MILD, FINAL_ERRNO, ERROR_CONSTANT, EXCLAMATION];

/** Error words in a setting, a count of none, or the name of a feature. */
const HARMLESS_USE = new RegExp(
  [
    /\b(?:no|0|without|zero) (?:errors?|failures?|failed|faults?|bad blocks)/,
    /\b(?:errors?|err|fail(?:ed|ures?)?|lost|overruns?)(?: ?[:=] ?| )0(?![\w.])(?! \w+=)/,
    /\b(?:default|watchdog|heartbeat|with|set|setting|initial|min|max) timeout(?: \w+)? ?[:=(]? ?\d+/,
    /\btimeout(?: (?:is|of|set to|margin))?[ :=(]+\d+ ?(?:s|secs?|seconds|ms)\b/,
    /\b(?:error|fault) (?:correct|report|detect(?:ion|or)|handl|inject|recovery (?:en|sup))\w*/,
    /(?:watchdog|wdt)\b.*\btimeout(?: \w+){0,2}[ :=]+\d+|\b\d+ ?(?:s|ms|sec) timeout/,
    /\b(?:stall )?warnings? timeout set|\bwarning\(s\) missed|\bpanic (?:notifier|handler|on|timeout|info)/,
    /\bdoesn't support DPO|\blink is not ready|\bmemory leak detector|\bexception (?:stack|table|level)/,
    /\b(?:dropped|dropping)[:=] ?0\b|\bunstable:\d|\bwatchdog reset (?:is )?(?:en|dis)abled/,
    // systemd names its units by what they are for: "Started crash report submission daemon."
    /^(?:systemd\[\d+\]: |\[ +OK +\] )(?:Start(?:ed|ing)|Stopp(?:ed|ing)|Finished|Listening|Reached) .*/,
    /^systemd\[\d+\]: .*(?:being skipped|was skipped because).*/,
    /"error": ?(?:null|false)/,
    // U-Boot lists its consoles as In, Out and Err.
    /^Err: +\S+$/,
    /\bbad block table|for bad blocks|\b(?:lockup|hung task|hang) detect(?:or|ion)|crash ?(?:kernel|dump)/,
    /^(?:Kernel command line|Unknown kernel command line|bootargs|Linux version|Modules linked in).*/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gi',
);

/** Text that each error word holds, by which to pass over all other lines quickly. */
export const ERROR_WORD_KEYS = [GRAVE_WORDS, PLAIN_WORDS, MILD_WORDS, ERRNO_NAMES]
  .flatMap(wordsOf)
  .map((word) => word.replace('*', '').toLowerCase())
  .concat('bad ', ' err', 'err:', 'err]', 'bug ', 'bug:', '!');

/** "-110)." is the longest such ending. */
const ERRNO_LENGTH = 6;
const MINUS = '-'.charCodeAt(0);

export function mayEndInErrno(text: string): boolean {
  for (let at = Math.max(0, text.length - ERRNO_LENGTH); at < text.length; at++) {
    if (text.charCodeAt(at) === MINUS) return FINAL_ERRNO.test(text);
  }
  return false;
}

export function hasErrorLevel(level: number | undefined): boolean {
  return level !== undefined && level <= KERN_ERR;
}

export function weightOfWords(line: string): Weight {
  const text = line.replace(HARMLESS_USE, '');
  if (GRAVE.test(text)) return WEIGHT.grave;
  const weight = PLAIN.test(text) ? WEIGHT.plain : WEIGHT.mild;
  if (weight === WEIGHT.mild && !MILD_SIGNS.some((sign) => sign.test(text))) return WEIGHT.none;
  return HARDWARE_ERRNO.test(text) ? WEIGHT.grave : weight;
}

/** Something is not there, or the driver says how it goes on without it. */
const DOES_WITHOUT = new RegExp(
  [
    /\bnot (?:found|present|supported|available|specified|provided|defined|set)\b|\bno such\b/,
    /\bdoes(?: not|n't) exist|(?:can ?not|can't|could(?: not|n't)|(?:failed|unable) to) find\b/,
    /\b(?:us(?:e|ing) (?:the )?default|assuming|fall(?:ing)? ?back|defaulting|skipping|optional)\b/,
    // ENOENT, ENXIO, ENODEV, EOPNOTSUPP and ENOTSUPP
    /[ =(:]-(?:2|6|19|95|524)\)?\.?$/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'i',
);
/** Mild words for something that happened, as against something that was found wanting. */
const MISHAP =
  /\b(?:lost|leak|broken|dropp|halted|exception|throttling|resetting|went away|mismatch|inconsistent|nack|busy|unstable)/i;

/** Whether a line only remarks on what is absent or odd, which means little in a boot that completes. */
export function isRemark(line: string): boolean {
  const text = line.replace(HARMLESS_USE, '');
  const weight = weightOfWords(line);
  if (weight === WEIGHT.grave || MISHAP.test(text)) return false;
  if (DOES_WITHOUT.test(text)) return true;
  const hasErrno = FINAL_ERRNO.test(text) || ERROR_CONSTANT.test(text);
  return weight === WEIGHT.mild && MILD.test(text) && !hasErrno;
}

/** Vendor kernels print much that is ordinary as KERN_ERR, so that level alone weighs little. */
export function weightAtLevel(words: Weight, level: number | undefined): Weight {
  if (level === undefined) return words;
  if (level >= KERN_DEBUG) return WEIGHT.none;
  if (level === KERN_INFO) return words === WEIGHT.mild ? WEIGHT.none : words;
  if (level > KERN_ERR) return words;
  const least = words === WEIGHT.none && level > KERN_CRIT ? WEIGHT.mild : WEIGHT.plain;
  return words > least ? words : least;
}
