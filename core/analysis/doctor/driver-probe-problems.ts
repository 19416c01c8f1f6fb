import { kernelSince, type BusDevice, type DoctorFacts } from './facts';
import { logged } from './kernel-log';
import type { Problem } from './check-result';

const MAX_EVIDENCE_LINES = 4;

const REMEDY_BY_ERROR: Record<string, string> = {
  ENOMEM: 'It got no memory: check CMA and the regions reserved for it.',
  ENOENT: 'It lacks a clock, another resource or its firmware: check its node and /lib/firmware.',
  EINVAL: 'Check the properties of its node against the binding.',
  EBUSY: 'Another driver holds its registers, interrupt or pins.',
  ETIMEDOUT: 'The hardware or a supplier did not answer: check its supplies, clocks and reset.',
  EIO: 'The hardware did not answer: check its supplies, clocks and wiring.',
};

export function linesAbout(facts: DoctorFacts, device: string): string[] {
  const mentions = (line: string) => line.split(/[\s(),]+|:(?=\s|$)/).includes(device);
  return facts.log.filter(mentions).slice(-MAX_EVIDENCE_LINES);
}

export type Probe = { outcome: 'deferred'; reason: string } | { outcome: 'failed'; error: string };

/** How an unbound device's last probe ended. The kernel's list of deferred probes outranks its log. */
export function probeOf(facts: DoctorFacts, name: string): Probe | undefined {
  const waiting = facts.deferred.find(({ device }) => device === name);
  if (waiting) return { outcome: 'deferred', reason: waiting.reason };

  const lines = facts.log.filter((line) => line.includes(name));
  const last = logged(lines, 'driver.probe').findLast(({ event }) => event.device === name)?.event;
  if (last?.outcome === 'failed') return { outcome: 'failed', error: last.error ?? 'an error' };
  const hasList = facts.canReadDebugfs && kernelSince(facts, '4.19');
  return last && !hasList ? { outcome: 'deferred', reason: '' } : undefined;
}

export function remedyFor(error: string): string {
  return REMEDY_BY_ERROR[error] ?? "Start from the driver's messages in the kernel log.";
}

/** Why a device has no driver: the root that the walk of the tree came to, or else its own probe. */
export function driverProbeProblems(facts: DoctorFacts, { name, node }: BusDevice): Problem[] {
  const probe = probeOf(facts, name);
  const roots = (facts.findings ?? []).filter(
    ({ kind, subject, cutsOff }) =>
      cutsOff?.includes(node ?? name) || (subject === node && kind === 'probe.unknown-compatible'),
  );
  if (roots.length) {
    return roots.map(({ title, actions }) => ({
      cause: probe ? `probe-${probe.outcome}` : 'device-tree',
      finding: `${title}.`,
      remedy: actions.join(' '),
    }));
  }
  if (!probe) return [];
  if (probe.outcome === 'deferred') return [deferral(facts, name, probe.reason)];
  return [
    {
      cause: 'probe-failed',
      finding: `The probe of ${name} failed with ${probe.error}.`,
      remedy: remedyFor(probe.error),
      evidence: linesAbout(facts, name),
    },
  ];
}

export function deferral(facts: DoctorFacts, name: string, reason: string): Problem {
  const supplier = supplierIn(reason);
  const why = reason ? `: ${reason.replace(/\.$/, '')}` : ', and the kernel gives no reason';
  return {
    cause: 'probe-deferred',
    finding: `The probe of ${name} is deferred${why}.`,
    remedy: supplier
      ? `Get a driver bound to ${supplier} first.`
      : "Start from the driver's messages, to see what it asks for.",
    evidence: [name, supplier].flatMap((device) => (device ? linesAbout(facts, device) : [])),
  };
}

/** "supplier 0-0066 not ready" names a device, and "wait for supplier /regulator-0" a node. */
export function supplierIn(reason: string): string | undefined {
  return /\bsupplier (\S+)/.exec(reason)?.[1];
}
