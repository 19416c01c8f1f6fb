import { reportsError } from '../../../reading/messages/judge-line';
import type { StopCause } from '../boot';
import type { Quote } from '../../evidence/quote';
import { inLogOrder, matching, unwrapped, type BootText } from './boot-text';
import { causeOfInitExit, causeOfMissingInit } from './init';
import { causeOfMissingRoot } from './root';

/** A panic's own reason is printed within this many lines before it. */
const LAST_LINES = 10;
const QUOTED_LINES = 8;
const MEMORY_ERROR =
  /(?:failed|unable) to (?:allocate|reserve)|^out of memory|invoked oom-killer|^Memory: \d+K\//i;

interface PanicReading extends Omit<StopCause, 'confidence' | 'evidence'> {
  pattern: RegExp;
  /** The earlier lines that bear on it. */
  bearing: RegExp;
  /** The panic's words give its cause, and not only the last effect. */
  showsCause?: true;
}

const PANICS: PanicReading[] = [
  {
    pattern: /sysrq/i,
    bearing: /^sysrq/i,
    showsCause: true,
    title: 'a crash was asked for through SysRq',
    explanation:
      'A program wrote "c" to /proc/sysrq-trigger, or the console got a break and a "c".',
    actions: ['If nobody meant it, look for a watchdog daemon, or for noise on the serial line.'],
  },
  {
    pattern: /[Oo]ut of memory|deadlocked on memory/,
    bearing: MEMORY_ERROR,
    title: 'memory ran out',
    explanation: 'No process was left whose killing would free any.',
    actions: [
      "Check mem= and the device tree's memory node against the RAM that is fitted, and read the " +
        'Mem-Info dump. Free CMA pages cannot serve the kernel itself.',
    ],
  },
  {
    pattern: /(?:[Ff]ailed|[Uu]nable) to allocate/,
    bearing: MEMORY_ERROR,
    title: 'the kernel found no memory to allocate',
    explanation:
      'When early allocations fail one after another, the kernel has usually been told of too ' +
      'little memory, or of none that it can use. A smaller CMA area would not fix that.',
    actions: ["Boot with memblock=debug, and check the device tree's memory node and mem=."],
  },
  {
    pattern: /hung.?task|lockup|RCU Stall/i,
    bearing: /blocked for more than|lockup - CPU|detected stall/,
    title: 'a task or CPU was stuck',
    explanation: 'This kernel is set to panic when it finds one.',
    actions: ['Read the backtrace of the task that was stuck, not that of the panic.'],
  },
  {
    pattern: /panic_on_warn/,
    bearing: /^WARNING: |^BUG: |^UBSAN: /,
    showsCause: true,
    title: 'a warning was made fatal by panic_on_warn',
    explanation: 'Without that setting, the kernel would have gone on.',
    actions: ['Fix the warning, or boot with panic_on_warn=0.'],
  },
  {
    pattern: /stack-protector|corrupted stack end|stack overflow/,
    bearing: /stack overflow|Insufficient stack/,
    title: 'a kernel stack was overwritten',
    explanation: 'A function wrote past a local array, or the stack itself ran out.',
    actions: ['Look at the local buffers of the first function in the backtrace.'],
  },
];

/** The fields of a `Crash` that are needed to find a panic's cause. */
interface Panic {
  panic: string | null;
  firstError: Quote;
  context: BootText;
}

function readCause(message: string, context: BootText, before: Quote[]): StopCause {
  if (message.includes('mount root')) return causeOfMissingRoot(context);
  if (/init found|Requested init/.test(message)) return causeOfMissingInit(message, context);
  if (message.includes('kill init')) return causeOfInitExit(message, before);

  const lines = unwrapped(before);
  const known = PANICS.find(({ pattern }) => pattern.test(message));
  if (known) {
    const { title, explanation, actions, bearing, showsCause } = known;
    const evidence = matching(lines, bearing).slice(-QUOTED_LINES);
    return { title, explanation, actions, evidence, confidence: showsCause ? 'certain' : 'likely' };
  }
  const errors = lines.slice(-LAST_LINES).filter(reportsError).slice(-QUOTED_LINES);
  return {
    title: message || 'no reason is given',
    explanation: errors.length
      ? 'No oops led to it. The errors that came just before it are below.'
      : 'The log shows no oops or error that led to it.',
    confidence: 'possible',
    evidence: errors,
    actions: ['`origen-bench analyze --kernel DIR` finds the check that failed.'],
  };
}

/** The cause of a panic that no oops or fault led to. Its evidence holds the panic's own line. */
export function causeOfPanic({ panic, firstError, context }: Panic): StopCause {
  const end = context.lines.findLastIndex(({ text }) => /(?<!end )Kernel panic/.test(text));
  const before = end < 0 ? context.lines : context.lines.slice(0, end);
  const cause = readCause(panic ?? '', context, before);
  const others = cause.evidence.filter(({ text }) => !text.includes('Kernel panic'));
  return { ...cause, evidence: inLogOrder(others, firstError) };
}
