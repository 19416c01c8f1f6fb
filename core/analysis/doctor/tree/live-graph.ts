import { groupBy } from '../../../base/group-by';
import type { DeviceTree, TreeNode } from '../../../reading/device-tree/tree';
import { deviceNodeOf, graphOfTree, isAvailable } from '../../devices/from-tree';
import type { Defect, Device, DeviceGraph } from '../../devices/graph';
import { linesAbout, probeOf, supplierIn, type Probe } from '../driver-probe-problems';
import type { BusDevice, DoctorFacts } from '../facts';

/** Registers and plain buses, which others use with or without a driver. */
const PLAIN = ['syscon', 'simple-bus', 'simple-mfd'];
/** The architecture's code sets these up before there are drivers, and leaves their devices unbound. */
const SET_UP_EARLY = /^(?:timer|mct|(?:l2-)?cache-controller|snoop-control-unit|firmware|psci)$/;

/**
 * The graph of a running board: the tree's links, with each device's state from sysfs, the list of
 * deferred probes and the log. Every device starts as a spare, since a kernel leaves most of a
 * SoC's blocks out on purpose. One counts as wanted once a driver is seen to have tried it.
 */
export function liveGraph(tree: DeviceTree, facts: DoctorFacts): DeviceGraph {
  const graph = graphOfTree(tree, facts.commandLine);
  const groups = groupBy(facts.devices, ({ node }) => node ?? '');
  const byNode = new Map(groups.map((group) => [group[0].node, group]));
  for (const device of graph.devices) {
    // The board has booted, so a disk that is down is not the one that it needed.
    if (device.role === 'root disk' && !/\broot=\/dev\/mmcblk/.test(facts.commandLine)) {
      device.role = 'storage';
    }
    device.isSpare = !device.defect;
    const node = tree.at(device.id)!;
    if (isAvailable(node)) setState(device, node, byNode.get(node.path) ?? [], facts);
  }
  // A device with no node of its own, such as exynos-drm or a cell of a PMIC, can wait too.
  for (const { device: name, reason } of facts.deferred) {
    if (!graph.find(name)) setProbe(graph.add(name), { outcome: 'deferred', reason }, facts);
  }
  markAwaited(graph, facts);
  settleOptionalLinks(graph, tree);
  markRegulators(graph, tree, facts);
  markProven(graph);
  return graph;
}

function setState(device: Device, node: TreeNode, inSysfs: BusDevice[], facts: DoctorFacts): void {
  // The first is the node's own device. Its children may share the node.
  const own = inSysfs.find(({ driver }) => driver) ?? inSysfs[0];
  if (own) {
    device.kernelName = own.name;
    // The kernel made the device, so its parent does not stand in the way.
    device.links = device.links.filter(({ kind }) => kind !== 'parent');
  }
  const probe = own && !own.driver ? probeOf(facts, own.name) : undefined;
  if (own?.driver) Object.assign(device, { state: 'up', driver: own.driver });
  else if (probe) setProbe(device, probe, facts);
  else if (needsNoDriver(node)) device.state = 'up';
  else if (own && !device.isPart) {
    const lines = linesAbout(facts, own.name);
    device.state = 'unbound';
    device.evidence = lines.map((text) => ({ text }));
    // A probe that ends in ENODEV is not logged, but a line such as "lima 13000000.gpu: …" shows it.
    const speakers = lines.map((line) => line.split(` ${own.name}: `)[0]!.split(' ').at(-1)!);
    if (speakers.some((speaker) => facts.platformDrivers.includes(speaker))) device.isSpare = false;
  }
}

function needsNoDriver({ compatibles, baseName, parent }: TreeNode): boolean {
  return (
    parent?.path === '/cpus' ||
    SET_UP_EARLY.test(baseName) ||
    compatibles.some((one) => PLAIN.includes(one))
  );
}

function setProbe(device: Device, probe: Probe, facts: DoctorFacts): void {
  const name = device.kernelName ?? device.id;
  const listed = probe.outcome === 'deferred' && probe.reason ? [`${name}: ${probe.reason}`] : [];
  device.isSpare = false;
  device.state = probe.outcome === 'deferred' ? 'waiting' : 'failed';
  device.evidence = [...listed, ...linesAbout(facts, name)].map((text) => ({ text }));
}

/** The kernel names the supplier in its reason for a deferral, or has a dormant link to it. */
function markAwaited(graph: DeviceGraph, facts: DoctorFacts): void {
  const named = facts.deferred.flatMap(({ device: consumer, reason }) => {
    const supplier = supplierIn(reason);
    return supplier ? { supplier, consumer } : [];
  });
  for (const names of [...named, ...facts.dormantLinks]) {
    const [consumer, supplier] = [graph.find(names.consumer), graph.find(names.supplier)];
    if (consumer?.state !== 'waiting' || !supplier || supplier.state === 'up') continue;
    // The tree names a PMIC's regulator where the kernel names the PMIC.
    const links = consumer.links.filter((link) =>
      `${link.supplier}/`.startsWith(`${supplier.id}/`),
    );
    for (const link of links) link.isAwaited = true;
    if (links.length) continue;
    graph.link(consumer.id, { supplier: supplier.id, kind: 'other', isAwaited: true });
  }
}

/** What a dead device could do without is beside the point, unless the device may be waiting for it. */
function settleOptionalLinks(graph: DeviceGraph, tree: DeviceTree): void {
  const isGone = (id: string) => {
    const node = tree.at(id);
    const state = graph.get((node && deviceNodeOf(node))?.path ?? id)?.state;
    return state === 'unbound' || state === 'failed' || state === 'disabled';
  };
  const cpu = graph.devices.find(({ id }) => id.startsWith('/cpus/'));
  for (const device of graph.devices.filter(({ state }) => state !== 'up')) {
    const isUnexplained = device.state === 'waiting' && !device.links.some((one) => one.isAwaited);
    // cpufreq-dt has no node, and waits for the CPU's clock and supply.
    if (isUnexplained && cpu && device.id === 'cpufreq-dt') {
      device.links = cpu.links.map((link) => ({ ...link, isOptional: false }));
    }
    // The kernel has no device link for a port, but a display waits for its panel all the same.
    device.links = device.links.flatMap((link) => {
      if (!link.isOptional || link.isAwaited) return link;
      const isNeeded = isUnexplained && link.kind === 'port' && isGone(link.supplier);
      return isNeeded ? { ...link, isOptional: false } : [];
    });
  }
}

/** A regulator that is not in /sys/class/regulator is down, even if its PMIC is bound. */
function markRegulators(graph: DeviceGraph, tree: DeviceTree, facts: DoctorFacts): void {
  // An old kernel does not say which node a regulator has.
  if (!facts.regulators) return;
  const registered = new Set(facts.regulators.map(({ node }) => node));
  const supplies = graph.devices.flatMap(({ links }) =>
    links.filter(({ kind }) => kind === 'supply'),
  );
  for (const { supplier } of supplies) {
    const [regulator, node] = [graph.get(supplier)!, tree.at(supplier)!];
    if (regulator.state !== 'unknown' || !isAvailable(node)) continue;
    regulator.state = registered.has(supplier) ? 'up' : 'unbound';
    const owner = graph.get(deviceNodeOf(node.parent!)?.path ?? '');
    if (regulator.state === 'up' || (owner && owner.state !== 'up')) continue;
    const chip = owner && !needsNoDriver(tree.at(owner.id)!) ? owner : undefined;
    regulator.defect = {
      kind: 'probe.no-driver',
      confidence: 'likely',
      ...whyUnregistered(node, chip),
    };
  }
}

function whyUnregistered(
  node: TreeNode,
  chip?: Device,
): Pick<Defect, 'title' | 'explanation' | 'actions'> {
  if (chip) {
    return {
      title: `${chip.name} has not registered its regulator ${node.name}`,
      explanation: 'The chip is up, but /sys/class/regulator lacks this node.',
      actions: [
        "Build or load the driver of the chip's regulators, which has an option of its own.",
        `Check that the chip's binding has a regulator named ${node.name}.`,
      ],
    };
  }
  const [explanation, action] = node.compatibles.length
    ? [
        `The kernel looks at the children of ${node.parent?.path} only if that is a bus.`,
        'Move the node to the root of the tree.',
      ]
    : ['The node has no compatible.', 'Give it one, such as "regulator-fixed".'];
  return { title: `The kernel made no device of ${node.name}`, explanation, actions: [action] };
}

/** A device that is up got its clocks and interrupts, so their providers work, bound or not. */
function markProven(graph: DeviceGraph): void {
  const proven = new Set(graph.devices.filter(({ driver }) => driver));
  for (const { links } of proven) {
    for (const { kind, supplier } of links) {
      const device = graph.get(supplier)!;
      if (device.state !== 'unknown' || !['clock', 'interrupt'].includes(kind)) continue;
      device.state = 'up';
      proven.add(device);
    }
  }
}
