import { groupBy, type Group } from '../../../base/group-by';
import { capitalise, LISTED_NAMES, listNames, sentences } from '../../../base/text/wording';
import type { SupplyKind } from '../../../reading/device-tree/references';
import { findChains, pathToRoot, type Chain } from '../../devices/chains';
import type { Defect, Device, DeviceGraph } from '../../devices/graph';
import { isVital, rankOfRole } from '../../devices/roles';
import { ranked, type Evidence, type Finding } from '../finding';

const SHOWN_PATHS = 3;
const QUOTED_LINES = 8;

/** Each completes "needs …". */
const NEEDS: Record<SupplyKind, string> = {
  supply: 'a supply from',
  clock: 'a clock from',
  'power-domain': 'the power domain',
  iommu: 'the IOMMU',
  phy: 'the PHY',
  reset: 'a reset from',
  pins: 'pins from',
  gpio: 'a GPIO from',
  dma: 'DMA from',
  interrupt: 'an interrupt from',
  parent: 'its parent',
  port: 'a port of',
  bus: 'the bus',
  other: '',
};

/** One finding for each thing to mend, with all that it cuts off. The gravest loss comes first. */
export function chainFindings(graph: DeviceGraph): Finding[] {
  const groups = groupBy(findChains(graph), ({ root }) => root.defect?.subject ?? root.id);
  const findings = groups.map((chains) => describeChains(graph, chains));
  return ranked(findings.sort((a, b) => b.cutsOff.length - a.cutsOff.length));
}

function byLoss(devices: Device[]): Device[] {
  return [...new Set(devices)].sort((a, b) => rankOfRole(a.role) - rankOfRole(b.role));
}

function titleOf({ name, role }: Device): string {
  return isVital(role) ? `the ${role} (${name})` : name;
}

function describeChains(graph: DeviceGraph, chains: Group<Chain>): Finding & { cutsOff: string[] } {
  const roots = byLoss(chains.map(({ root }) => root));
  const root = roots[0]!;
  const { subject, severityAlone, ...cause } = root.defect ?? defectByState(root);
  const cutOff = byLoss(chains.flatMap((chain) => chain.cutOff));
  const weakened = chains.flatMap((chain) => chain.weakened).map(({ device }) => device);
  // Where an option is the subject, the devices that it would drive are lost too.
  const lost = byLoss([...(subject ? roots.filter(({ isPart }) => !isPart) : []), ...cutOff]);
  const loss = byLoss([root, ...lost])[0]!.role;
  // Any disk may hold the root, and a kernel without sound is a choice.
  const alone = severityAlone ?? (isVital(loss) || loss === 'storage' ? 'error' : 'warning');
  const isChoice = cause.kind === 'probe.option-off' && lost.every(({ role }) => role === 'sound');
  const paths = cutOff.slice(0, SHOWN_PATHS).map((device) => pathText(graph, chains, device));
  const quotes = new Set([...roots, ...cutOff].flatMap(({ evidence }) => evidence));
  return {
    ...cause,
    subject: subject ?? root.id,
    severity: cutOff.length && !isChoice ? 'error' : alone,
    title: cause.title + (lost.length ? `, which cuts off ${listNames(lost.map(titleOf))}` : ''),
    explanation: sentences(
      cause.explanation,
      lost.length > LISTED_NAMES &&
        `In all, these are cut off: ${lost.map(({ name }) => name).join(', ')}.`,
      weakened.length > 0 && `${listNames(weakened.map(titleOf))} must do without it.`,
    ),
    cutsOff: lost.map(({ id }) => id),
    loss,
    evidence: [...[...quotes].slice(0, QUOTED_LINES), ...paths],
  };
}

/** "mmc@12530000 needs a supply from LDO3 (vmmc-supply), which is part of pmic@66" */
function pathText(graph: DeviceGraph, chains: Chain[], device: Device): Evidence {
  const chain = chains.find(({ behind }) => behind.has(device.id))!;
  const steps = pathToRoot(chain, device.id).flatMap(({ device: consumer, link }) => {
    const supplier = graph.get(link.supplier)!;
    if (link.kind === 'parent') {
      if (supplier.isPart && supplier !== chain.root) return [];
      return `${consumer.isPart ? 'is part of' : 'sits on'} ${supplier.name}`;
    }
    const verb = link.isAwaited ? 'waits for' : 'needs';
    return sentences(verb, NEEDS[link.kind], supplier.name, link.property && `(${link.property})`);
  });
  return { text: `${device.name} ${steps.join(', which ')}` };
}

/** What can be said of a root of which the source knows only the state. */
function defectByState(device: Device): Defect {
  const { id, name, state } = device;
  const checkDriver = `Check that the driver of ${name} is built in, or that its module is loaded.`;
  switch (state) {
    case 'disabled':
      return {
        kind: 'probe.supplier-disabled',
        title: `${isVital(device.role) ? capitalise(titleOf(device)) : name} is disabled`,
        explanation: `The status of ${id} is not "okay", so the kernel leaves it out.`,
        confidence: 'certain',
        actions: [`Set status = "okay" in ${id}, or stop referring to it.`],
      };
    case 'failed':
      return {
        kind: 'probe.failed',
        title: `The probe of ${name} failed`,
        explanation: 'The kernel goes on without this device.',
        confidence: 'certain',
        actions: ["Read its driver's messages, and check its node against its binding."],
      };
    case 'waiting':
      return {
        kind: 'probe.pending',
        title: `${name} is still waiting for a supplier`,
        explanation: 'Its probe was deferred, and nothing shows that it got what it waited for.',
        confidence: 'likely',
        actions: ["Read /sys/kernel/debug/devices_deferred, and enable the supplier's driver."],
      };
    case 'unbound':
      return {
        kind: 'probe.no-driver',
        title: `No driver is bound to ${name}`,
        explanation: 'None of its suppliers is known to be missing.',
        confidence: 'likely',
        actions: [checkDriver, 'Check the spelling of its compatible.'],
      };
    default:
      return {
        kind: 'probe.pending',
        title: `${name} never came up`,
        explanation: 'Other devices wait for it, and nothing shows why it is missing.',
        confidence: 'likely',
        actions: [checkDriver, 'Check that its node is enabled.'],
      };
  }
}
