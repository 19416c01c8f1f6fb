import { listNames } from '../../../base/text/wording';
import { formatCount } from '../../../base/units';
import type { Profile } from '../../../formats/profile/schema';
import { findChains } from '../../devices/chains';
import type { Device, DeviceGraph } from '../../devices/graph';
import { outlineOf } from '../../devices/outline';
import { treeFindings } from '../../diagnosis/devices/tree-findings';
import { ranked, type Finding } from '../../diagnosis/finding';
import type { TreeCheck } from '../../tree-check/check-tree';
import type { DoctorFacts } from '../facts';
import type { DoctorReport } from '../report';
import { markCauses } from './causes';
import { liveGraph } from './live-graph';
import { silentInterruptFindings } from './silent-interrupts';
import { unusedSupplyFindings } from './unused-supplies';

/**
 * Walks a board's running tree. `liveGraph` says which devices are down, `markCauses` what is wrong
 * with them, and the graph's own walk what each cuts off. Devices that are bound are then checked
 * for the mistakes that a probe survives.
 */
export function walkTree(
  facts: DoctorFacts,
  profile: Profile,
  sourceCheck?: TreeCheck,
): Pick<DoctorReport, 'findings' | 'nodes'> {
  const tree = facts.deviceTree;
  if (!tree) return { findings: [], nodes: [] };
  const graph = liveGraph(tree, facts);
  markCauses(graph, { tree, facts, profile, sourceCheck });

  const bound = graph.devices.filter(({ driver }) => driver);
  const supplies = bound.flatMap((device) => {
    const bySource = sourceCheck?.findings.filter(
      ({ kind, subject }) => kind === 'probe.unknown-supply' && subject === device.id,
    );
    return bySource?.length ? bySource : unusedSupplyFindings(device, tree, facts);
  });
  const findings = ranked([
    ...treeFindings(tree, graph, (node) => sharesInterrupt(node.path, graph)),
    ...supplies,
    ...bound.flatMap((device) => silentInterruptFindings(device, tree, facts)),
    ...bound.flatMap((device) => disabledSuppliers(device, graph)),
    ...leftOut(graph, sourceCheck),
  ]);
  return { findings, nodes: outlineOf(tree, graph, findings) };
}

/** Of two drivers that cannot share a line, the second fails with EBUSY. */
function sharesInterrupt(path: string, graph: DeviceGraph): boolean | undefined {
  const device = graph.get(path);
  if (device?.evidence.some(({ text }) => /error -(?:16|EBUSY)\b/.test(text))) return false;
  return device?.state === 'up' || undefined;
}

/** A driver may treat a clock or a reset as optional, and bind without it. */
function disabledSuppliers({ name, driver, role, links }: Device, graph: DeviceGraph): Finding[] {
  return links.flatMap(({ supplier, property, isOptional }): Finding[] => {
    const device = graph.get(supplier);
    if (isOptional || !property || device?.state !== 'disabled') return [];
    return [
      {
        kind: 'probe.supplier-disabled',
        subject: supplier,
        loss: role,
        severity: 'warning',
        confidence: 'certain',
        title: `${device.name} is disabled, and ${name} runs without it`,
        explanation: `${driver} is bound, but did not get what ${property} names.`,
        evidence: [],
        actions: [`Set status = "okay" in ${supplier}, or stop referring to it.`],
      },
    ];
  });
}

/** One note for all the devices that have no driver and that nothing waits for. */
function leftOut(graph: DeviceGraph, sourceCheck?: TreeCheck): Finding[] {
  const told = new Set(findChains(graph).flatMap(({ root, cutOff }) => [root, ...cutOff]));
  const devices = graph.devices.filter(
    (device) => device.state === 'unbound' && !device.isPart && !told.has(device),
  );
  if (!devices.length) return [];
  const rows = sourceCheck?.nodes.filter(({ node }) => devices.some(({ id }) => id === node));
  return [
    {
      kind: 'probe.no-driver',
      subject: 'unused nodes',
      subjects: devices.map(({ id }) => id),
      severity: 'info',
      confidence: 'certain',
      title: `No driver is bound to ${formatCount(devices.length, 'enabled node')} that nothing waits for`,
      explanation: `A kernel leaves out what it has no use for. Here that is ${listNames(devices.map(({ name }) => name))}.`,
      evidence: (rows ?? []).map(({ node, option, state }) => ({
        text: `${node}: ${option ? `${option}, ${state}` : state}`,
      })),
      actions: rows
        ? []
        : ["To see each one's option, run `origen-bench doctor` with `--kernel DIR`."],
    },
  ];
}
