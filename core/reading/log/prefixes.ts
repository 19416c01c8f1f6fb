import { parseWallTime, secondsToUs, type LineTimes } from './wall-clock';

/** One message of a line, and what its prefixes said. */
export interface Message extends LineTimes {
  text: string;
  level?: number;
  /** A prefix shows that the kernel printed it, so it is not someone's prose. */
  fromKernel: boolean;
  /** The message came as a /dev/kmsg record. */
  isRecord?: boolean;
}

interface Prefix {
  /** Sticky, so that it is tried only where the last prefix ended. */
  pattern: RegExp;
  read?: (match: RegExpExecArray, message: Message) => void;
}

const LEVELS = ['emerg', 'alert', 'crit', 'err', 'warn', 'notice', 'info', 'debug'];
const MAX_PREFIXES = 12;

function sticky(...parts: RegExp[]): RegExp {
  return new RegExp(parts.map((part) => part.source).join(''), 'uy');
}

function readKernelTime([, seconds, fraction]: RegExpExecArray, message: Message): void {
  message.kernelUs = secondsToUs(seconds, fraction);
  message.fromKernel = true;
}

function readPriority([, priority]: RegExpExecArray, message: Message): void {
  message.level = Number(priority) % LEVELS.length;
  message.fromKernel = true;
}

function markAsKernel(_: RegExpExecArray, message: Message): void {
  message.fromKernel = true;
}

function readWallTime([text]: RegExpExecArray, message: Message): void {
  message.wall ??= parseWallTime(text);
}

function readWallSeconds([, seconds, fraction]: RegExpExecArray, message: Message): void {
  message.wall ??= { us: secondsToUs(seconds, fraction), periodUs: Infinity };
}

/** "[   12.345678]", with the delta of `dmesg -d`, or with its "[" lost in copying. */
const KERNEL_TIME: Prefix = {
  pattern: /\s*(?:\[ *|(?=\d+\.\d{6}\]))(\d{1,10})\.(\d{1,9}) *(?:< *[\d.]+ *>)?\] ?/y,
  read: readKernelTime,
};

/** "origen kernel: ", "origen kern.err kernel: ", and logcat's "0 0 E kernel : ". */
const KERNEL_TAG: Prefix = {
  pattern: /(?:(?:\S+ ){0,2}| ?)kernel(?:\[\d+\])?: ?| *\d+ +\d+ [VDIWEF] (?:kernel)? *: /y,
  read: markAsKernel,
};

/** What mail, terminals and loggers put before the kernel's own time, in any order. */
const OUTER_PREFIXES: Prefix[] = [
  KERNEL_TIME,
  { pattern: /\s*>(?: {0,2}>){0,30} ?/y },
  // The journal's tag, where the time before it was left out.
  { pattern: /\s*kernel: ?/y, read: markAsKernel },
  { pattern: /\s*<(\d{1,3})>/y, read: readPriority },
  {
    // dmesg -x
    pattern: sticky(/\s*[a-z\d]{3,8} *:/, new RegExp(`(${LEVELS.join('|')}) *: `)),
    read: ([, name = ''], message) => {
      message.level = LEVELS.indexOf(name);
      message.fromKernel = true;
    },
  },
  {
    // /dev/kmsg and netconsole: priority, sequence, microseconds, flags.
    pattern: /\s*(\d{1,4}),\d+,(\d{1,16})(?:,[^;\s]{0,80})?;/y,
    read: (match, message) => {
      readPriority(match, message);
      message.kernelUs = Number(match[2]);
      message.isRecord = true;
    },
  },
  // Samsung's boot loader, at the end of last_kmsg: the CPU, and seconds since the reset.
  { pattern: /\[\d: +(\d{1,4})\.(\d{3,6}) *\] ?/y, read: readWallSeconds },
  // grabserial: seconds, then the delta.
  { pattern: /\s*\[ *(\d{1,10})\.(\d{1,9}) +\d+\.\d+\] ?/y, read: readWallSeconds },
  // dmesg -T, minicom, tio, Tera Term, PuTTY: anything in brackets around a time of day.
  { pattern: /\s*\[[^\]:]{0,32}\d:\d\d:\d\d(?!:\d\d:)[^\]]{0,24}\]:? ?/y, read: readWallTime },
  // dmesg -H: the minute, then deltas.
  { pattern: /\s*\[\p{L}{3,4} ?\d\d? \d\d:\d\d\] ?/uy, read: readWallTime },
  {
    pattern: /\s*\[ *\+(\d{1,10})\.(\d{1,9})\] ?/y,
    read: ([, seconds, fraction], message) => (message.deltaUs = secondsToUs(seconds, fraction)),
  },
  {
    // syslog, the journal, logcat, ts: a weekday, a date, the time, a zone or a year.
    pattern: sticky(
      /\s*(?:\p{L}{2,4}\.? )?/u,
      /(?:(?:\d{4}[-/])?\d\d[-/]\d\d[T _]|(?:\p{L}{3,5}\.?|\d\d?\p{L}) {1,2}\d\d? )?/u,
      /\d\d:\d\d:\d\d(?:[.,:]\d{3,9})?/,
      /(?:Z|[+-]\d\d:?\d\d| \d{4}(?= \w+\.\w+ )| (?:[A-Z]{2,4}T|UTC|[+-]\d{2,4})(?= \S+ \S+:))?/,
      /(?::| ->| -)?(?: |$)/,
    ),
    read: readWallTime,
  },
  // journalctl -o short-unix
  { pattern: /\s*(\d{9,10})\.(\d{6}) /y, read: readWallSeconds },
];

/** What follows the kernel's time: who printed the message. */
const CALLER_PREFIXES: Prefix[] = [
  // CONFIG_PRINTK_CALLER: "[  T123]", "[   C0]"
  { pattern: / ?\[ *[TCc]\d{1,7}\] ?/y },
  // Samsung: "I[0:  swapper/0:  0]". MediaTek: "-(0)[1:init]".
  { pattern: / {0,2}I?\[\d{1,2}:.{1,20}?: *\d{1,7}\] ?|[ .-]?\(\d\)\[\d+:[^\]]{1,20}\]/y },
  // Android: "c0 ", with a padded pid on some kernels.
  { pattern: /[cC]\d(?: {2,6}\d{1,5})?(?: |$)/y },
];

/** How a journal's tag or any caller prefix starts. It spares most lines their patterns. */
const INNER_PREFIX_START = /^(?:[ I.-]{0,3}[[(]|[cC]\d|[\w.-]+ kernel: )/;

/** A kernel message that begins in the middle of other text. The kernel pads with spaces, not 0. */
const CUT_IN = /(?:<\d>)?\[ {0,6}(?:0|[1-9]\d{0,9})\.\d{6}\]/g;

function takePrefix(prefixes: Prefix[], message: Message): boolean {
  for (const { pattern, read } of prefixes) {
    pattern.lastIndex = 0;
    const match = pattern.exec(message.text);
    if (!match) continue;
    read?.(match, message);
    message.text = message.text.slice(match[0].length);
    return true;
  }
  return false;
}

function takeOuterPrefixes(message: Message): void {
  for (let count = 0; count < MAX_PREFIXES && message.kernelUs === undefined; count++) {
    if (!takePrefix(OUTER_PREFIXES, message)) return;
  }
}

function removePrefixes(text: string): Message {
  const message: Message = { text, fromKernel: false };
  takeOuterPrefixes(message);
  const isDone = message.kernelUs !== undefined && !message.isRecord;
  if (isDone && !INNER_PREFIX_START.test(message.text)) return message;
  const isTimed = message.wall !== undefined || message.kernelUs !== undefined;
  const mayBeTagged = isTimed && (message.kernelUs === undefined || isJournalTag(message.text));
  if (mayBeTagged && takePrefix([KERNEL_TAG], message)) takeOuterPrefixes(message);
  for (let count = 0; count < MAX_PREFIXES && (isTimed || message.fromKernel); count++) {
    if (!takePrefix(CALLER_PREFIXES, message)) break;
  }
  if (message.isRecord) message.text = unescapeRecord(message.text);
  return message;
}

/** After a kernel's time only the journal adds a tag. "Freeing unused kernel: " is not one. */
function isJournalTag(text: string): boolean {
  return /^[\w.-]+ kernel: /.test(text);
}

/** /dev/kmsg writes unprintable bytes as "\x09". */
function unescapeRecord(text: string): string {
  return text.replace(/\\x(09|0a|5c)/g, (_, code) => (code === '5c' ? '\\' : '\t'));
}

function hasCutIn(text: string): boolean {
  return text.includes('[') && text.search(CUT_IN) >= 0;
}

/** The line's message, or null if another has cut into it. */
export function readSingleMessage(line: string): Message | null {
  const message = removePrefixes(line);
  return hasCutIn(message.text) ? null : message;
}

/** "/ # [ 3.265000] usb 1-2: new device" → "/ # ", then "usb 1-2: new device" at 3.265 s. */
export function splitMessages(line: string): Message[] {
  let message = removePrefixes(line);
  if (!hasCutIn(message.text)) return [message];

  const { text, wall } = message;
  // Where the kernel's messages have levels, a time without one is only part of the text.
  const needsLevel = message.level !== undefined && line.startsWith('<');
  const starts = Array.from(text.matchAll(CUT_IN))
    .filter(([found]) => !needsLevel || found.startsWith('<'))
    .map((match) => match.index);
  if (starts.length === 0) return [message];

  message.text = text.slice(0, starts[0]);
  // What stands before a cut-in message and has no letter or prompt in it is noise or a bullet.
  const messages = /[A-Za-z#$]/.test(message.text) ? [message] : [];
  for (const [index, start] of starts.entries()) {
    message = removePrefixes(text.slice(start, starts[index + 1]));
    message.wall = wall;
    messages.push(message);
  }
  return messages;
}
