import type { ErrorCode } from '../../base/errors';
import type { SequenceStep } from '../../formats/sequence';
import type { Boot } from '../boot/boot';
import type { Finding } from '../diagnosis/finding';
import type { BootJudgement } from './report';

/** Steps whose failure can be the kernel's doing, once it has been started. */
const KERNEL_OPS: SequenceStep['op'][] = ['uboot', 'login', 'shell', 'expect'];
/** Any other failure of such a step, such as a refused password, is the bench's. */
const KERNEL_FAILURES: ErrorCode[] = [
  'deadline',
  'step-failed',
  'no-answer',
  'no-prompt',
  'kernel-panic',
];

/** What was seen of one attempt to boot. */
export interface BootObservation {
  /** U-Boot handed over to the kernel under test, or that kernel spoke. */
  hasKernelStarted: boolean;
  /** The board came to a prompt, or passed the sequence's own test. */
  isUp: boolean;
  panic: string | null;
  /** The board began another boot after this kernel had been started. */
  hasRestarted: boolean;
  /** U-Boot restarted before the handover, so what it boots next is not what the sequence loaded. */
  hasLoaderRestarted: boolean;
  /** Why the console could not be read, or trusted, for a part of the kernel's boot. */
  linkProblem: string | null;
  failedStep: { op: SequenceStep['op'] | null; message: string; code?: ErrorCode } | null;
  /** Why the watch was ended, as in "nothing more came for 60 s". */
  gaveUp: string | null;
  verdict: Boot['verdict'] | null;
  /** The findings that make a boot bad although the board came up. */
  fatalFindings: Finding[];
}

/** The kernel is blamed only for what was seen to happen after it had been started. */
export function judgeObservation(seen: BootObservation): BootJudgement {
  const { failedStep, linkProblem, panic, verdict } = seen;
  if (!seen.hasKernelStarted) return brokenBench(whyNeverStarted(seen));
  if (panic !== null) {
    const when = verdict?.reason === 'crash' ? verdict.summary : 'The kernel panicked';
    return bad(`${when}: ${sentence(panic)}`);
  }
  if (seen.isUp && !failedStep) return judgeRunningKernel(seen);
  if (linkProblem) return brokenBench(`The boot could not be followed. ${linkProblem}`);
  if (failedStep && !isKernelFailure(failedStep)) return brokenBench(failedStep.message);

  const end = describeEnd(seen);
  if (!failedStep) return bad(end);
  return bad(
    verdict?.outcome === 'completed' ? failedStep.message : `${end} ${failedStep.message}`,
  );
}

function whyNeverStarted(seen: BootObservation): string {
  if (seen.hasLoaderRestarted) return 'U-Boot restarted before it had started the kernel.';
  const cause = seen.failedStep?.message ?? withReason('No kernel was started', seen.gaveUp);
  const { linkProblem } = seen;
  return linkProblem && !cause.includes(linkProblem) ? `${cause} ${linkProblem}` : cause;
}

function isKernelFailure({ op, code }: NonNullable<BootObservation['failedStep']>): boolean {
  return op !== null && KERNEL_OPS.includes(op) && !!code && KERNEL_FAILURES.includes(code);
}

function judgeRunningKernel({ fatalFindings: [finding], verdict }: BootObservation): BootJudgement {
  // An initramfs that finds no root file system offers a shell.
  if (verdict?.reason === 'no-root') return bad(sentence(verdict.summary));
  if (finding) return bad(`The kernel came up, but with an error: ${sentence(finding.title)}`);
  const summary = verdict?.outcome === 'completed' ? verdict.summary : 'The kernel came up';
  return { outcome: 'good', summary: sentence(summary) };
}

function describeEnd({ verdict, gaveUp, hasRestarted }: BootObservation): string {
  const summary =
    verdict?.outcome === 'completed'
      ? 'Init was started, but no prompt appeared'
      : (verdict?.summary ?? 'The boot did not end');
  const isRestartNews = hasRestarted && verdict?.outcome !== 'stopped';
  return withReason(summary, isRestartNews ? 'the board restarted' : gaveUp);
}

function withReason(summary: string, reason: string | null): string {
  return sentence(reason ? `${summary}; ${reason}` : summary);
}

function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

function bad(summary: string): BootJudgement {
  return { outcome: 'bad', summary };
}

function brokenBench(summary: string): BootJudgement {
  return { outcome: 'broken-bench', summary };
}
