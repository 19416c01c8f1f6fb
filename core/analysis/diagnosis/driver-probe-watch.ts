import { groupBy, type Group } from '../../base/group-by';
import { listNames, sentences } from '../../base/text/wording';
import { formatCount } from '../../base/units';
import type { BenchEvent, LogLine } from '../../formats/events';
import type { BootLog } from '../boot/boot-log';
import { DriverProbes } from '../boot/driver-probes';
import { LostInterrupts } from '../boot/lost-interrupts';
import { addLog, type LoggedDevices } from '../devices/from-log';
import { DeviceGraph } from '../devices/graph';
import { isVital } from '../devices/roles';
import { chainFindings } from './devices/chain-findings';
import { findingsWithTree, type BootTree } from './devices/log-with-tree';
import { about, ranked, type Finding } from './finding';
import type { Progress, Watch } from './watch';

const QUOTED_LINES = 12;
const MAX_DIFFERENT_BOOTS = 500;
/** Past this many, the failed probes that cut nothing off share a finding. */
const MAX_OWN_FINDINGS = 4;

/**
 * Devices that did not come up. Each boot's probes go into a graph of their own, which starts as
 * the device tree's if that is known, and each root of that graph is a finding.
 */
export class DriverProbeWatch implements Watch {
  readonly eventTypes = ['driver.probe'] as const;
  /** Set it at any time. */
  bootTree: BootTree | undefined;
  private probes = new DriverProbes();
  private readonly bootLines = () => this.bootLog.presentLines();
  private interrupts = new LostInterrupts(this.bootLines);
  private boot = 1;
  /** What earlier boots had to report. Boots that report the same are kept once. */
  private readonly earlier = new Map<string, [boot: number, LoggedDevices]>();

  constructor(private readonly bootLog: BootLog) {}

  beginBoot(): void {
    const logged = this.logged();
    const names = logged.probes.flatMap(({ reasons, quote }) =>
      [...reasons, quote].map(({ text }) => text),
    );
    const key = [...names, ...logged.lostInterrupts.keys()].join();
    if (key && this.earlier.size < MAX_DIFFERENT_BOOTS) this.earlier.set(key, [this.boot, logged]);
    this.boot = this.bootLog.number;
    this.probes = new DriverProbes();
    this.interrupts = new LostInterrupts(this.bootLines);
  }

  add(event: BenchEvent): void {
    if (event.type === 'driver.probe') this.probes.add(event, this.bootLog.recent);
  }

  addLine(line: LogLine): boolean {
    this.probes.addLine(line);
    this.interrupts.addLine(line);
    return this.probes.isWatching || this.interrupts.isInDump;
  }

  findings({ boots }: Progress): Finding[] {
    const all = [[this.boot, this.logged()] as const, ...this.earlier.values()];
    const findings = all.flatMap(([number, logged]) => {
      const boot =
        boots.find((one) => one.number === number) ??
        (number === this.boot ? boots.at(-1) : undefined);
      if (this.bootTree) return findingsWithTree(this.bootTree, logged, boot);
      const graph = new DeviceGraph();
      addLog(graph, logged);
      return chainFindings(graph);
    });
    const distinct = groupBy(ranked(findings), ({ kind, subject }) => `${kind} ${subject}`);
    return gatherLeaves(distinct.map(mergeBoots));
  }

  /** A probe that is only deferred is routine, and is left to the boot's timeline. */
  private logged(): LoggedDevices {
    return {
      probes: this.probes.list().filter(({ outcome }) => outcome !== 'deferred'),
      lostInterrupts: this.interrupts.byDevice,
    };
  }
}

/** The gravest of several boots' findings about one subject, with the lines that only the others have. */
function mergeBoots(findings: Group<Finding>): Finding {
  const quotes = groupBy(
    findings.flatMap(({ evidence }) => evidence),
    ({ text }) => text,
  );
  return { ...findings[0], evidence: quotes.slice(0, QUOTED_LINES).map(([first]) => first) };
}

/** Devices that matter to no other, and of which little is known, would bury the rest one by one. */
function gatherLeaves(findings: Finding[]): Finding[] {
  const leaves = findings.filter(
    ({ cutsOff, loss = 'other' }) => cutsOff?.length === 0 && !isVital(loss),
  );
  const waiting = leaves.filter(({ kind }) => kind === 'probe.pending');
  const failed = leaves.filter(({ kind }) => kind === 'probe.failed');
  const absent = failed.filter(({ severity }) => severity === 'info');
  const further = failed.filter(({ severity }) => severity !== 'info').slice(MAX_OWN_FINDINGS);
  const groups = [waiting, absent, further].filter(
    (group): group is Group<Finding> => group.length > 1,
  );
  const gathered = new Set(groups.flat());
  const hasChain = findings.some(({ cutsOff }) => cutsOff?.length);
  return [
    ...findings.filter((one) => !gathered.has(one)),
    ...groups.map((group) => gather(group, hasChain)),
  ];
}

function gather(group: Group<Finding>, hasChain: boolean): Finding {
  const [{ kind, severity, loss, actions }] = group;
  const subjects = group.map(({ subject }) => subject);
  const names = listNames(subjects.map((subject) => subject.slice(subject.lastIndexOf('/') + 1)));
  const evidence = group.flatMap((one) => one.evidence).slice(0, QUOTED_LINES);
  const common = { kind, ...about(subjects, 'kernel'), severity, loss, evidence };
  if (kind === 'probe.failed') {
    return {
      ...common,
      confidence: 'likely',
      title: `${formatCount(group.length, 'driver probe')} failed: ${names}`,
      explanation: 'The kernel goes on without these devices.',
      actions: [
        'If you need one of these devices, check its device-tree node against its binding.',
      ],
    };
  }
  return {
    ...common,
    confidence: 'possible',
    title: `Still waiting for a supplier: ${names}`,
    explanation: sentences(
      'The log does not name the clock, regulator, PHY or other device that they wait for.',
      hasChain && 'It may be one that another finding names.',
    ),
    actions,
  };
}
