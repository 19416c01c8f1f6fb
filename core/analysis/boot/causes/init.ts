import { errnoName } from '../../../base/errno';
import { sentences } from '../../../base/text/wording';
import { reportsError } from '../../../reading/messages/judge-line';
import type { StopCause } from '../boot';
import type { Quote } from '../../evidence/quote';
import { inLogOrder, matching, parameterOf, type BootText } from './boot-text';

const QUOTED_LINES = 4;
/** Where an excerpt does not show init starting, only this many last lines count as its output. */
const LAST_LINES = 12;
const INIT_STARTS = /^Run \S+ as init process|^Freeing (?:init|unused kernel).* memory/;
/** What init writes to the kernel's log has the kernel's time, like any other line there. */
const FROM_INIT =
  /^(?:init(?: \(1\))?|systemd(?:\[1\])?|dracut[\w-]*|procd|switch_root|run-init): /;
const FROM_STORAGE = /I\/O error|-fs\b|SQUASHFS|mmc|nfs|devtmpfs/i;
const TRY_SHELL = 'Boot with init=/bin/sh, and run the real init by hand.';

/** By the number of the signal that ended init: its name, and what to check. */
const SIGNALS: Record<number, [string, string]> = {
  4: [
    'SIGILL',
    'Check that it is built for this CPU, and CONFIG_VFP, CONFIG_NEON and CONFIG_ARM_THUMB.',
  ],
  6: ['SIGABRT', TRY_SHELL],
  7: ['SIGBUS', 'Check that the root file system can be read without errors.'],
  9: ['SIGKILL', 'Check whether memory ran out.'],
  11: [
    'SIGSEGV',
    'Check that its libraries match it, CONFIG_AEABI, CONFIG_KUSER_HELPERS and the RAM.',
  ],
};

/** By the error with which exec failed: what that says of the program, and what to check. */
const EXEC_ERRORS: Record<string, [string, string]> = {
  ENOENT: [
    'was not found',
    'Check init= and root=. If the file is there, its interpreter or dynamic loader is not.',
  ],
  EACCES: ['is not executable', 'Check that init= names a program, and its execute permission.'],
  ENOEXEC: [
    'is not a program that this kernel can run',
    'Check with `file` that it is built for this CPU, and that a script starts with "#!".',
  ],
};

function linesOfInit(before: Quote[]): Quote[] {
  const start = before.findLastIndex(({ text }) => INIT_STARTS.test(text));
  return start < 0 ? before.slice(-LAST_LINES) : before.slice(start + 1);
}

/** Init's last words: its errors if it printed any, and otherwise whatever it printed last. */
function lastOutput(before: Quote[]): Quote[] {
  const isTimed = before.some(({ timeUs }) => timeUs !== undefined);
  const own = linesOfInit(before).filter(({ text, timeUs }) => {
    return (
      text && (FROM_INIT.test(text) || (isTimed ? timeUs === undefined : reportsError({ text })))
    );
  });
  const last = own.slice(-LAST_LINES);
  const firstError = last.findIndex(reportsError);
  if (firstError < 0) return last.slice(-QUOTED_LINES);
  // The first error is often the cause, and the last lines say what init made of it.
  return inLogOrder(last[firstError], last.slice(firstError).slice(1 - QUOTED_LINES));
}

/** @param before The lines up to the panic. */
export function causeOfInitExit(panic: string, before: Quote[]): StopCause {
  const code = parseInt(/exitcode=0x([\da-f]+)/.exec(panic)?.[1] ?? '', 16);
  const [signal, status] = [code & 0x7f, code >> 8];
  const [signalName = `signal ${signal}`, check] = SIGNALS[signal] ?? [];
  const ending = signal ? `was killed by ${signalName}` : `exited with status ${status}`;
  const said = lastOutput(before);
  const storageErrors = matching(linesOfInit(before), FROM_STORAGE).filter(reportsError);
  const lacksLibrary = matching(said, /shared librar/).length > 0;
  const isForOtherCpu = signalName === 'SIGILL';
  const hasReason = !isForOtherCpu && said.some(reportsError);

  let action =
    said.length && !isForOtherCpu ? 'Fix what init reports in those lines.' : (check ?? TRY_SHELL);
  if (lacksLibrary) action = 'Put that library on the root file system, or link init statically.';
  if (code === 0)
    action = 'Keep init running: a script should end in exec of a shell or the real init.';
  return {
    title: Number.isNaN(code) ? 'init exited' : `init ${ending}`,
    explanation: sentences(
      'The kernel cannot go on without process 1.',
      isForOtherCpu
        ? 'It met an undefined instruction, so the root file system is probably built for another CPU.'
        : said.length > 0 && 'What it printed last is below.',
      !said.length && 'The log shows no output from init.',
      status === 127 && !lacksLibrary && 'A shell gives 127 for a command that was not found.',
    ),
    confidence: hasReason || code === 0 ? 'certain' : 'likely',
    evidence: inLogOrder(storageErrors.slice(0, QUOTED_LINES), said),
    actions: [action],
  };
}

function causeOfUnmountedNfs(text: BootText): StopCause | undefined {
  const wasMounted = matching(text.lines, /Mounted root/).length > 0;
  if (wasMounted || parameterOf(text, 'root') !== '/dev/nfs') return undefined;
  const unknown = matching(text.lines, /^Unknown kernel command line parameters.*nfsroot=/);
  return {
    title: 'no root was mounted over NFS, so there was no init',
    explanation: unknown.length
      ? 'This kernel does not know nfsroot=, so it was built without support for an NFS root.'
      : 'The command line has root=/dev/nfs, and no "Mounted root" follows.',
    confidence: 'likely',
    evidence: inLogOrder(unknown, matching(text.lines, /IP-Config|NFS/).filter(reportsError)),
    actions: ['Build in CONFIG_ROOT_NFS, CONFIG_IP_PNP and the network driver, and check ip=.'],
  };
}

/** For "No working init found" and "Requested init ... failed". */
export function causeOfMissingInit(panic: string, text: BootText): StopCause {
  const attempts = matching(text.lines, /^Failed to execute |^Starting init: /);
  const reports = [panic, ...attempts.map((one) => one.text)].join('\n');
  const [, program, errno] = /(?:init:?|execute) (\/\S+) .*\(error (-\d+)\)/.exec(reports) ?? [];
  const error = errnoName(Number(errno));
  const [what = `could not be run (${error})`, check] = EXEC_ERRORS[error] ?? [];
  const unpacking = matching(text.lines, /Initramfs unpacking failed/);
  return (
    causeOfUnmountedNfs(text) ?? {
      title: program ? `init, ${program}, ${what}` : 'no init was found',
      explanation: unpacking.length
        ? 'The initramfs was unpacked only in part, so files that init needs may be missing.'
        : 'The kernel had a root file system, and could start no init from it.',
      confidence: program ? 'certain' : 'likely',
      evidence: inLogOrder(unpacking, matching(text.lines, /Mounted root/), attempts),
      actions: [
        unpacking.length
          ? 'Check the size and the load address of the initramfs in the boot loader.'
          : (check ?? 'Check that root= is the right partition, and that it holds /sbin/init.'),
      ],
    }
  );
}
