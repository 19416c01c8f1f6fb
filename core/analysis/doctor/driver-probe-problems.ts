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

/** Why a device has no driver. The kernel's current list of deferred probes outranks its log. */
export function driverProbeProblems(facts: DoctorFacts, { name }: BusDevice): Problem[] {
  const waiting = facts.deferred.find(({ device }) => device === name);
  if (waiting) return [deferral(facts, name, waiting.reason)];

  const last = logged(facts.log, 'driver.probe').findLast(({ event }) => event.device === name);
  if (!last) return [];
  if (last.event.outcome === 'deferred') {
    const hasList = facts.canReadDebugfs && kernelSince(facts, '4.19');
    return hasList ? [] : [deferral(facts, name, '')];
  }
  const error = last.event.error ?? 'an error';
  return [
    {
      cause: 'probe-failed',
      finding: `The probe of ${name} failed with ${error}.`,
      remedy: REMEDY_BY_ERROR[error] ?? "Start from the driver's messages in the kernel log.",
      evidence: linesAbout(facts, name),
    },
  ];
}

export function deferral(facts: DoctorFacts, name: string, reason: string): Problem {
  const supplier = /supplier (\S+)/.exec(reason)?.[1];
  const why = reason ? `: ${reason.replace(/\.$/, '')}` : ', and the kernel gives no reason';
  return {
    cause: 'probe-deferred',
    finding: `The probe of ${name} is deferred${why}.`,
    remedy: supplier
      ? `Get a driver bound to ${supplier} first.`
      : 'Build or load the driver of what it waits for: a regulator, clock, PHY, panel or IOMMU.',
    evidence: [name, supplier].flatMap((device) => (device ? linesAbout(facts, device) : [])),
  };
}
