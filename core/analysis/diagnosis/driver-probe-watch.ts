import { groupBy, type Group } from '../../base/group-by';
import { listNames } from '../../base/text/wording';
import { formatCount } from '../../base/units';
import type { BenchEvent } from '../../formats/events';
import { DriverProbes, type DriverProbe } from '../boot/driver-probes';
import type { RecentLines } from '../evidence/recent-lines';
import type { Finding } from './finding';
import type { Watch } from './watch';

const QUOTED_PROBES = 6;
/** A driver's way of saying that the hardware is not fitted. */
const ABSENT = ['ENODEV', 'ENXIO'];

/** Drivers whose probe failed, or never got what it waited for. */
export class DriverProbeWatch implements Watch {
  readonly eventTypes = ['driver.probe'] as const;
  private readonly probes = new DriverProbes();

  constructor(private readonly recent: RecentLines) {}

  add(event: BenchEvent): void {
    if (event.type === 'driver.probe') this.probes.add(event, this.recent);
  }

  /** A probe that is only deferred is routine, and is left to the boot's timeline. */
  findings(): Finding[] {
    const notable = this.probes.list().filter(({ outcome }) => outcome !== 'deferred');
    return groupBy(notable, ({ outcome }) => outcome).map(describeProbes);
  }
}

function describeProbes(probes: Group<DriverProbe>): Finding {
  const devices = listNames(probes.map(({ device }) => device));
  const evidence = probes
    .slice(0, QUOTED_PROBES)
    .flatMap(({ reasons, quote }) => [...reasons, quote]);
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
    actions: [
      probes.some(({ reasons }) => reasons.length)
        ? "If you need one of these devices, read its driver's messages, and check its device-tree node."
        : 'If you need one of these devices, check its device-tree node against its binding.',
    ],
  };
}
