import { describeFrames } from '../boot/backtrace';
import type { StopCause } from '../boot/boot';
import { causeOfPanic } from '../boot/causes/panic';
import type { Crash } from '../boot/crashes';
import { PAGE_BYTES } from '../../base/units';
import { shapeOf } from '../../reading/messages/shape';
import { functionOf, processOf, type Finding } from './finding';
import { groupBy } from '../../base/group-by';
import { sentences, times } from '../../base/text/wording';

const SHOWN_FRAMES = 5;
const BOOT_FRAME = /^(?:kernel_init|kernel_init_freeable|setup_arch|prepare_namespace)$/;
const BOOT_PANIC = /mount root|No (?:working )?init found|Requested init/;
/** The backtrace of these shows only the kernel giving up. */
const ROOT_OR_INIT_PANIC = /mount root|\binit\b/;
/** Past the first page, an offset from a null base is still a better guess than a wild pointer. */
const NEAR_NULL = 16 * PAGE_BYTES;
/** These say what the code did wrong. An abort or a wild address may follow from anything earlier. */
const SHOWS_CAUSE = /NULL pointer|^BUG: K(?:ASAN|FENCE)/;
const OPENINGS = {
  'crash.oops': 'The kernel hit',
  'crash.panic': 'Kernel panic:',
  'boot.crashed': 'The boot died:',
};

function explainOopsAccess(message: string): string {
  if (/external abort/.test(message)) {
    return 'A bus access was refused, as happens when the clock or power domain of a device is off.';
  }
  if (/^BUG: K(?:ASAN|FENCE)/.test(message)) return 'A memory checker caught the access itself.';
  if (/undefined instruction/i.test(message)) return 'The CPU met an instruction that it lacks.';
  const digits = /address (?:0x)?([\da-f]+)/.exec(message)?.[1];
  if (digits === undefined) return '';
  const address = parseInt(digits, 16);
  if (address < NEAR_NULL) {
    return `The address is 0x${address.toString(16)} from zero, so a pointer was NULL or never set.`;
  }
  if (/^f{5,}[\da-f]{3}$/.test(digits)) return 'The address looks like an unchecked ERR_PTR.';
  return /6b6b6b|^dead0/.test(digits) ? 'The address is poison, so freed memory was used.' : '';
}

function nameOops(message: string): string {
  if (message.includes('NULL pointer')) return 'a NULL pointer dereference';
  if (message.includes('external abort')) return 'an external abort';
  const checked = /^BUG: K(?:ASAN|FENCE): ([\w-]+)/.exec(message)?.[1];
  if (checked) return `a bad memory access (${checked})`;
  return /\bBUG\b/.test(message) ? 'a BUG' : 'an oops';
}

function adviseOnOops({ firstError, frames }: Crash): string[] {
  const decode = frames.length
    ? 'Run the dump through scripts/decode_stacktrace.sh with this vmlinux, for source lines.'
    : 'Get the whole dump, from a kernel with CONFIG_KALLSYMS, to see where it happened.';
  if (!firstError.text.includes('external abort')) return [decode];
  const late = firstError.text.includes('imprecise');
  const tryUnused = sentences(
    'Boot with clk_ignore_unused and pd_ignore_unused, and check the address in the device tree.',
    late && 'An imprecise abort arrives late, so the backtrace may not show the access.',
  );
  return [tryUnused, decode];
}

function causeOfOops(crash: Crash): StopCause {
  const { firstError, frames, isHeadless, task } = crash;
  const place = frames[0] ? ` in ${frames[0]}` : '';
  if (isHeadless) {
    return {
      title: `an oops${place}`,
      explanation: 'Only the end of its dump is here. The lines that give the cause are missing.',
      confidence: 'likely',
      evidence: [firstError],
      actions: ['Get the log from "Unable to handle" or "Internal error" on.'],
    };
  }
  return {
    title: nameOops(firstError.text) + place,
    explanation: sentences(explainOopsAccess(firstError.text), task && `The task was ${task}.`),
    confidence: SHOWS_CAUSE.test(firstError.text) ? 'certain' : 'likely',
    evidence: [firstError],
    actions: adviseOnOops(crash),
  };
}

/** An excerpt has no boot stages, but its crash may still show that init had yet to run. */
function showsBoot({ frames, panic, task }: Crash): boolean {
  if (frames.some((frame) => BOOT_FRAME.test(frame)) || BOOT_PANIC.test(panic ?? '')) return true;
  return !!task?.startsWith('swapper') && !!panic?.includes('kill init');
}

/** The function that crashed. A dump without symbols is known by its task, or its panic's words. */
function subjectOf({ cause, frames: [symbol], task = 'kernel', panic }: Crash): string {
  if (symbol) return functionOf(symbol);
  return cause === 'panic' && panic ? shapeOf(panic) : processOf(task);
}

function describe(crash: Crash, endedBoot: boolean): Finding {
  const { panic, frames, followed } = crash;
  const isOops = crash.cause === 'oops';
  const cause = isOops ? causeOfOops(crash) : causeOfPanic(crash);
  const runTime = panic === null ? 'crash.oops' : 'crash.panic';
  const kind = endedBoot ? 'boot.crashed' : runTime;
  const hasUsefulFrames = frames.length > 1 && (isOops || !ROOT_OR_INIT_PANIC.test(panic ?? ''));
  return {
    ...cause,
    kind,
    subject: subjectOf(crash),
    subjects: [subjectOf(crash), ...crash.laterOopses.map(functionOf)],
    severity: 'error',
    title: `${OPENINGS[kind]} ${cause.title}`,
    explanation: sentences(
      cause.explanation,
      followed.length > 0 && 'The first line below is the first error; the rest followed from it.',
      !followed.length && panic === null && 'Nothing after an oops can be trusted until a reboot.',
    ),
    evidence: [
      ...cause.evidence,
      ...(hasUsefulFrames ? [describeFrames(frames, SHOWN_FRAMES)] : []),
      ...followed,
    ],
  };
}

/** A crash that a System MMU fault began is told with that fault. */
export function crashFindings(crashes: Crash[], fatalToBoots: Set<Crash>): Finding[] {
  const endedBoot = (crash: Crash) =>
    fatalToBoots.has(crash) || (crash.panic !== null && showsBoot(crash));
  const own = crashes.filter(({ cause }) => cause !== 'fault');
  const findings = own.map((crash) => describe(crash, endedBoot(crash)));
  return groupBy(findings, ({ title }) => title).map((group) => {
    const subjects = group.flatMap((one) => one.subjects ?? []);
    const last = group.length > 1 ? group.at(-1)!.evidence.slice(0, 1) : [];
    const evidence = [...group[0].evidence, ...last];
    return { ...group[0], subjects, evidence, title: group[0].title + times(group.length) };
  });
}
