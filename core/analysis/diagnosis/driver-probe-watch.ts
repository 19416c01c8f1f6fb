import { remember } from '../../base/bounded-map';
import { groupBy, type Group } from '../../base/group-by';
import { listNames } from '../../base/text/wording';
import { formatCount } from '../../base/units';
import type { BenchEvent } from '../../formats/events';
import { ABSENT_ERRORS, DriverProbes, type DriverProbe } from '../boot/driver-probes';
import type { RecentLines } from '../evidence/recent-lines';
import { about, type Finding } from './finding';
import type { Watch } from './watch';

const QUOTED_PROBES = 6;

/** Drivers whose probe failed, or never got what it waited for. */
export class DriverProbeWatch implements Watch {
  readonly eventTypes = ['driver.probe'] as const;
  private probes = new DriverProbes();
  /** What earlier boots had to report, by outcome and device. */
  private readonly earlier = new Map<string, DriverProbe>();

  constructor(private readonly recent: RecentLines) {}

  beginBoot(): void {
    for (const [key, probe] of this.notable()) remember(this.earlier, key, probe);
    this.probes = new DriverProbes();
  }

  add(event: BenchEvent): void {
    if (event.type === 'driver.probe') this.probes.add(event, this.recent);
  }

  findings(): Finding[] {
    const probes = [...new Map([...this.earlier, ...this.notable()]).values()];
    return groupBy(probes, ({ outcome }) => outcome).map(describeProbes);
  }

  /** A probe that is only deferred is routine, and is left to the boot's timeline. */
  private notable(): [key: string, DriverProbe][] {
    const probes = this.probes.list().filter(({ outcome }) => outcome !== 'deferred');
    return probes.map((probe) => [`${probe.outcome} ${probe.device}`, probe]);
  }
}

function describeProbes(probes: Group<DriverProbe>): Finding {
  const names = probes.map(({ device }) => device);
  const devices = listNames(names);
  const evidence = probes
    .slice(0, QUOTED_PROBES)
    .flatMap(({ reasons, quote }) => [...reasons, quote]);
  if (probes[0].outcome === 'pending') {
    return {
      kind: 'probe.pending',
      ...about(names, 'kernel'),
      severity: 'warning',
      confidence: 'certain',
      title: `Still waiting for a supplier: ${devices}`,
      explanation: 'A clock, regulator, PHY or other device that the probe needs never appeared.',
      evidence,
      actions: ["Read /sys/kernel/debug/devices_deferred, and enable the supplier's driver."],
    };
  }
  const areAbsent = probes.every(({ error }) => ABSENT_ERRORS.includes(error ?? ''));
  const errors = listNames(probes.map(({ error }) => error));
  return {
    kind: 'probe.failed',
    ...about(names, 'kernel'),
    severity: areAbsent ? 'info' : 'warning',
    confidence: 'certain',
    title: `${formatCount(probes.length, 'driver probe')} failed: ${devices}`,
    explanation: `The kernel goes on without these devices${errors && ` (${errors})`}.`,
    evidence,
    actions: [
      probes.some(({ reasons }) => reasons.length)
        ? "If you need one of these devices, read its driver's messages, and check its device-tree node."
        : 'If you need one of these devices, check its device-tree node against its binding.',
    ],
  };
}
