import { defaultRebootStep, type Sequence, type SequenceStep } from '../../formats/sequence';

const OPENING_OPS: SequenceStep['op'][] = ['host', 'lines.set', 'break', 'wait'];
const WAITING_OPS: SequenceStep['op'][] = ['autoboot.stop', 'login', 'expect'];

/** Which boot of those that a console shows is the one that a sequence means to test. */
export interface BootPlan {
  /** Until this step begins, a kernel that prints is the old one. It may equal the count of steps. */
  firstWatchedStep: number;
  /** The sequence starts the kernel from U-Boot's prompt, so a later countdown boots another. */
  startsKernelByHand: boolean;
}

export function planBoot({ steps }: Sequence): BootPlan {
  const lastTyping = steps.findLastIndex(({ op }) => op === 'uboot' || op === 'send');
  const lastInLoader = steps.findLastIndex(
    ({ op }, index) => (op === 'autoboot.stop' || op === 'uboot.load') && index < lastTyping,
  );
  if (lastInLoader >= 0) {
    const startsKernelByHand = !steps.slice(lastInLoader).some(isResetCommand);
    return { firstWatchedStep: lastInLoader + 1, startsKernelByHand };
  }
  const afterReboot = steps.findLastIndex(({ op }) => op === 'reboot') + 1;
  const first = steps.findIndex(
    ({ op }, index) => index >= afterReboot && !OPENING_OPS.includes(op),
  );
  return { firstWatchedStep: first < 0 ? steps.length : first, startsKernelByHand: false };
}

function isResetCommand(step: SequenceStep): boolean {
  return step.op === 'uboot' && /(?:^|;)\s*reset\b/.test(step.command);
}

/** A sequence that begins by waiting for a board to start needs a restart before it is repeated. */
export function forRepeating(sequence: Sequence): Sequence {
  const [first] = sequence.steps;
  if (!first || !WAITING_OPS.includes(first.op)) return sequence;
  return { ...sequence, steps: [defaultRebootStep(), ...sequence.steps] };
}
