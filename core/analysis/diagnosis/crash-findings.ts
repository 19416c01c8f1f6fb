import type { Crash } from '../boot/crashes';
import { PAGE_BYTES } from '../../base/units';
import type { Finding } from './finding';
import { groupBy, type Group } from '../../base/group-by';
import { sentences, times } from './wording';

const SHOWN_FRAMES = 5;
const BOOT_FRAME = /^(?:kernel_init|kernel_init_freeable|setup_arch|prepare_namespace)$/;
const BOOT_PANIC = /mount root|No (?:working )?init found|Requested init/;
/** Past the first page, an offset from a null base is still a better guess than a wild pointer. */
const NEAR_NULL = 16 * PAGE_BYTES;

interface Reading {
  pattern: RegExp;
  title: string;
  explanation: string;
  action: string;
}

const PANICS: Reading[] = [
  {
    pattern: /sysrq/i,
    title: 'a crash was asked for through SysRq',
    explanation:
      'A program wrote "c" to /proc/sysrq-trigger, or the console got a break and a "c".',
    action: 'If nobody meant it, look for a watchdog daemon, or for noise on the serial line.',
  },
  {
    pattern: /mount root/,
    title: 'the root file system could not be mounted',
    explanation:
      'With error -6 or unknown-block(0,0), the device in root= did not exist, or not yet. With ' +
      '"No filesystem could mount", it did, and no built-in file system could read it.',
    action: 'Check root=, add rootwait, and build in the storage and file-system drivers.',
  },
  {
    pattern: /init found|Requested init/,
    title: 'no init could be run',
    explanation: 'The root file system is mounted, but its init is missing or cannot be executed.',
    action: 'Check init=, and that the program, its loader and its libraries are for this CPU.',
  },
  {
    pattern: /kill init/,
    title: 'init exited',
    explanation: 'The kernel cannot go on without process 1, and shows no fault of its own.',
    action: 'Boot with init=/bin/sh, and check CONFIG_DEVTMPFS_MOUNT, CONFIG_VFP and the ABI.',
  },
  {
    pattern: /[Oo]ut of memory|deadlocked on memory/,
    title: 'memory ran out',
    explanation: 'No process was left whose killing would free any.',
    action: 'Read the Mem-Info dump before it. Free CMA pages cannot serve the kernel itself.',
  },
  {
    pattern: /(?:[Ff]ailed|[Uu]nable) to allocate/,
    title: 'the kernel found no memory to allocate',
    explanation:
      'When early allocations fail one after another, the kernel has usually been told of too ' +
      'little memory, or of none that it can use. A smaller CMA area would not mend that.',
    action: "Boot with memblock=debug, and check the device tree's memory node and mem=.",
  },
];

function describeAddress(message: string): string {
  const digits = /address (?:0x)?([\da-f]+)/.exec(message)?.[1];
  if (digits === undefined) return '';
  const address = parseInt(digits, 16);
  if (address < NEAR_NULL) {
    return `The address is 0x${address.toString(16)} from zero, so a pointer was NULL or never set.`;
  }
  if (/^f{5,}[\da-f]{3}$/.test(digits)) return 'The address looks like an unchecked ERR_PTR.';
  if (/6b6b6b|^dead0/.test(digits)) return 'The address is poison, so freed memory was used.';
  return /external abort/.test(message) ? "A device's clock or power domain may be off." : '';
}

function readOops({ firstError, frames, isHeadless, task }: Crash): Omit<Reading, 'pattern'> {
  const place = frames[0] ? ` in ${frames[0]}` : '';
  if (isHeadless) {
    return {
      title: `an oops${place}`,
      explanation: 'Only the end of its dump is here. The lines that give the cause are missing.',
      action: 'Get the log from "Unable to handle" or "Internal error" on.',
    };
  }
  const isNull = firstError.text.includes('NULL pointer');
  const what = /\bBUG\b/.test(firstError.text) ? 'a BUG' : 'an oops';
  return {
    title: `${isNull ? 'a NULL pointer dereference' : what}${place}`,
    explanation: sentences(describeAddress(firstError.text), task && `The task was ${task}.`),
    action: frames.length
      ? 'Run the dump through scripts/decode_stacktrace.sh with this vmlinux, for source lines.'
      : 'Get the whole dump, from a kernel with CONFIG_KALLSYMS, to see where it happened.',
  };
}

function readPanic({ panic }: Crash): Omit<Reading, 'pattern'> {
  return (
    PANICS.find(({ pattern }) => pattern.test(panic ?? '')) ?? {
      title: panic || 'no reason is given',
      explanation: 'The log shows no oops or fault that led to it.',
      action: 'Look at what was printed just before, on the serial console or in pstore.',
    }
  );
}

/** An excerpt has no boot stages, but its crash may still show that init had yet to run. */
function showsBoot({ frames, panic, task }: Crash): boolean {
  if (frames.some((frame) => BOOT_FRAME.test(frame)) || BOOT_PANIC.test(panic ?? '')) return true;
  return !!task?.startsWith('swapper') && !!panic?.includes('kill init');
}

function describe(crashes: Group<Crash>, endedBoot: boolean): Finding {
  const [crash] = crashes;
  const { cause, panic, frames, firstError, followed } = crash;
  const { title, explanation, action } = cause === 'oops' ? readOops(crash) : readPanic(crash);
  const runTime =
    panic === null ? ['crash.oops', 'The kernel hit'] : ['crash.panic', 'Kernel panic:'];
  const [kind = '', opening] = endedBoot ? ['boot.crashed', 'The boot died:'] : runTime;
  const trace = `Backtrace: ${frames.slice(0, SHOWN_FRAMES).join(' < ')}`;
  const isInferred = crash.isHeadless || (cause === 'panic' && followed.length > 0);
  return {
    kind,
    severity: 'error',
    confidence: isInferred ? 'likely' : 'certain',
    title: `${opening} ${title}${times(crashes.length)}`,
    explanation: sentences(
      explanation,
      followed.length > 0 && 'The first line below is the first error; the rest followed from it.',
      !followed.length && panic === null && 'Nothing after an oops can be trusted until a reboot.',
    ),
    evidence: [
      firstError,
      ...(frames.length > 1 && !BOOT_PANIC.test(panic ?? '') ? [{ text: trace }] : []),
      ...followed,
    ],
    actions: [action],
  };
}

/** A crash that a System MMU fault began is told with that fault. */
export function crashFindings(crashes: Crash[], fatalToBoots: Set<Crash>): Finding[] {
  const endedBoot = (crash: Crash) =>
    fatalToBoots.has(crash) || (crash.panic !== null && showsBoot(crash));
  const keyOf = (crash: Crash) => describe([crash], endedBoot(crash)).title;
  const own = crashes.filter(({ cause }) => cause !== 'fault');
  return groupBy(own, keyOf).map((group) => describe(group, endedBoot(group[0])));
}
