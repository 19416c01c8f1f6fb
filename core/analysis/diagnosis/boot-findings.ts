import type { Boot, StopReason } from '../boot/boot';
import type { DriverProbe } from '../boot/driver-probes';
import { formatCount } from '../../base/units';
import type { Finding } from './finding';
import { groupBy, type Group } from '../../base/group-by';
import { listNames, sentences, times } from './wording';

const QUOTED_PROBES = 6;
/** A driver's way of saying that the hardware is not fitted. */
const ABSENT = ['ENODEV', 'ENXIO'];

type Advice = Pick<Finding, 'confidence' | 'explanation' | 'actions'>;

const ADVICE: Record<Exclude<StopReason, 'crash'>, Advice> = {
  'loader-error': {
    confidence: 'certain',
    explanation: 'An image could not be loaded, or was not accepted.',
    actions: [
      'Check the file names, that the load addresses do not overlap, bootm for a uImage against ' +
        'bootz for a zImage, and that the device tree is for this board.',
    ],
  },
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
  'no-root': {
    confidence: 'likely',
    explanation: 'The kernel waits for the device in root=, and the log never shows it mounted.',
    actions: [
      'Compare root= with the partitions that were found. MMC numbers can change between ' +
        'kernels; root=PARTUUID= does not.',
      'Check that the host controller, its clocks and its regulators are built in and probed.',
    ],
  },
  'console-handover': {
    confidence: 'possible',
    explanation: 'Unless the log was cut there, the kernel goes on, and prints to another console.',
    actions: ['Add keep_bootcon, and check console= and that the serial driver is built in.'],
  },
  'unused-resources': {
    confidence: 'possible',
    explanation: 'Unless the log was cut there, the board needs one that no driver has claimed.',
    actions: ['Try clk_ignore_unused, pd_ignore_unused and regulator_ignore_unused in turn.'],
  },
  reset: {
    confidence: 'likely',
    explanation: 'Unless someone reset it, a watchdog fired after a hang, or the supply dipped.',
    actions: ['Boot with initcall_debug ignore_loglevel, to see which driver was starting.'],
  },
};

function describeStop(boots: Group<Boot>, lastGood: number): Finding {
  const { number, verdict } = boots.at(-1)!;
  const { reason, summary, firstError, followed, lastLine } = verdict;
  const advice = ADVICE[reason as keyof typeof ADVICE];
  const quotes = [firstError, ...followed, lastLine].filter((quote) => quote !== null);
  const hasRecovered = lastGood > number;
  return {
    ...advice,
    kind: `boot.${reason}`,
    severity: advice.confidence === 'possible' || hasRecovered ? 'warning' : 'error',
    title: summary + times(boots.length),
    explanation: sentences(advice.explanation, hasRecovered && `Boot ${lastGood} later came up.`),
    evidence: [...new Set(quotes)],
  };
}

/** Boots that stopped without a crash. */
export function bootFindings(boots: Boot[]): Finding[] {
  const stopped = boots.filter(({ verdict }) => verdict.reason && verdict.reason !== 'crash');
  const lastGood = boots.findLast(({ verdict }) => verdict.outcome === 'completed')?.number ?? 0;
  const groups = groupBy(stopped, ({ verdict }) => verdict.reason ?? '');
  return groups.map((group) => describeStop(group, lastGood));
}

function describeProbes(probes: Group<DriverProbe>): Finding {
  const devices = listNames(probes.map(({ device }) => device));
  const evidence = probes.slice(0, QUOTED_PROBES).map(({ quote }) => quote);
  if (probes[0].outcome === 'pending') {
    return {
      kind: 'probe.pending',
      severity: 'warning',
      confidence: 'certain',
      title: `Still waiting for a supplier: ${devices}`,
      explanation: 'A clock, regulator, PHY or other device that the probe needs never appeared.',
      evidence,
      actions: ["Read /sys/kernel/debug/devices_deferred, and enable the supplier's driver."],
    };
  }
  const areAbsent = probes.every(({ error }) => ABSENT.includes(error ?? ''));
  const errors = listNames(probes.map(({ error }) => error));
  return {
    kind: 'probe.failed',
    severity: areAbsent ? 'info' : 'warning',
    confidence: 'certain',
    title: `${formatCount(probes.length, 'driver probe')} failed: ${devices}`,
    explanation: `The kernel goes on without these devices${errors && ` (${errors})`}.`,
    evidence,
    actions: ["If you need one, read its driver's lines just before, and its device-tree node."],
  };
}

/** A probe that is only deferred is routine, and is left to the boot's timeline. */
export function probeFindings(probes: DriverProbe[]): Finding[] {
  const notable = probes.filter(({ outcome }) => outcome !== 'deferred');
  return groupBy(notable, ({ outcome }) => outcome).map(describeProbes);
}
