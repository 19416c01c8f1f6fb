import type { Boot, StopReason } from '../boot/boot';
import { parameterOf } from '../boot/causes/boot-text';
import type { Finding } from './finding';
import { groupBy } from '../../base/group-by';
import { sentences, times } from '../../base/text/wording';

type Advice = Pick<Finding, 'confidence' | 'explanation' | 'actions'>;

/** Advice for a boot that stops without printing a cause. */
const ADVICE: Partial<Record<StopReason, Advice>> = {
  'silent-kernel': {
    confidence: 'likely',
    explanation:
      'Either the kernel died before it had a console, or it is running and prints elsewhere. ' +
      'Nothing in the log can tell these apart.',
    actions: [
      "Check console= and its baud rate. The Origen's port is ttySAC2,115200.",
      'Add earlycon to the command line; on old kernels, earlyprintk with CONFIG_DEBUG_LL and ' +
        'CONFIG_EARLY_PRINTK for that UART.',
      'If it is still silent, check that the device tree is for this board and kernel, and lies ' +
        'clear of where the kernel unpacks.',
    ],
  },
  'console-handover': {
    confidence: 'possible',
    explanation: 'Unless the log was cut there, the kernel goes on, and prints to another console.',
    actions: ['Add keep_bootcon, and check console= and that the serial driver is built in.'],
  },
  'unused-resources': {
    confidence: 'possible',
    explanation:
      'Unless the log was cut there, the board needs a clock, power domain or regulator that no driver has claimed.',
    actions: ['Try clk_ignore_unused, pd_ignore_unused and regulator_ignore_unused in turn.'],
  },
  initcall: {
    confidence: 'possible',
    explanation: 'Unless the log was cut there, the function named below hangs the board.',
    actions: [
      'Boot with initcall_blacklist= and its name. If that helps, check its clocks and power.',
    ],
  },
  reset: {
    confidence: 'likely',
    explanation: 'Unless someone reset it, a watchdog fired after a hang, or the supply dipped.',
    actions: ['Boot with initcall_debug ignore_loglevel, to see which driver was starting.'],
  },
};

/** Undefined for a crash, a stall and an init that gave up, which have findings of their own. */
function explainStop({ verdict, facts }: Boot): Omit<Finding, 'severity'> | undefined {
  const { reason, summary, cause, lastLine } = verdict;
  if (!reason || reason === 'crash' || reason === 'stall' || reason === 'init-gave-up')
    return undefined;
  const kind = `boot.${reason}` as const;
  if (cause && reason === 'no-root') {
    const subject = parameterOf(facts, 'root') || 'root';
    return { ...cause, kind, subject, title: `No root was mounted: ${cause.title}` };
  }
  const subject = reason === 'loader-error' ? 'boot loader' : 'kernel';
  if (cause) return { ...cause, kind, subject };
  const advice = ADVICE[reason];
  const evidence = lastLine ? [lastLine] : [];
  return advice && { ...advice, kind, subject, title: summary, evidence };
}

/** One such reset may be someone's finger on the button. */
function resetLoopFindings(boots: Boot[]): Finding[] {
  const reset = boots.filter(({ verdict }) => verdict.wasReset);
  const lastLine = reset.at(-1)?.verdict.lastLine;
  if (reset.length < 2) return [];
  return [
    {
      kind: 'boot.reset',
      subject: 'board',
      severity: 'warning',
      confidence: 'possible',
      title: `The board was reset soon after init started${times(reset.length)}`,
      explanation:
        'No panic or shutdown came first. Unless someone reset it, a watchdog fired or the ' +
        'supply dipped. The last line before the last reset is below.',
      evidence: lastLine ? [lastLine] : [],
      actions: [
        'See whether U-Boot starts a watchdog that nothing feeds, and try a stronger supply.',
      ],
    },
  ];
}

/** Boots that stopped without a crash. */
export function bootFindings(boots: Boot[]): Finding[] {
  return [...stopFindings(boots), ...resetLoopFindings(boots)];
}

function stopFindings(boots: Boot[]): Finding[] {
  const lastGood = boots.findLast(({ verdict }) => verdict.outcome === 'completed')?.number ?? 0;
  const stops = boots.flatMap((boot) => {
    const cause = explainStop(boot);
    return cause ? [{ boot, cause }] : [];
  });
  const keyOf = ({ boot, cause }: (typeof stops)[number]) =>
    boot.verdict.cause ? cause.title : `${boot.verdict.reason}`;
  return groupBy(stops, keyOf).map((group) => {
    const { boot, cause } = group.at(-1)!;
    const hasRecovered = lastGood > boot.number;
    return {
      ...cause,
      severity: cause.confidence === 'possible' || hasRecovered ? 'warning' : 'error',
      title: cause.title + times(group.length),
      explanation: sentences(cause.explanation, hasRecovered && `Boot ${lastGood} later came up.`),
    };
  });
}
