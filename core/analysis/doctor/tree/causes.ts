import { nearest } from '../../../base/text/nearest';
import { listNames } from '../../../base/text/wording';
import type { Profile } from '../../../formats/profile/schema';
import type { DeviceTree, TreeNode } from '../../../reading/device-tree/tree';
import { findChains } from '../../devices/chains';
import { isAvailable } from '../../devices/from-tree';
import type { Defect, Device, DeviceGraph } from '../../devices/graph';
import { rankOfRole } from '../../devices/roles';
import type { TreeCheck } from '../../tree-check/check-tree';
import { findBinding } from '../binding';
import { probeOf, remedyFor } from '../driver-probe-problems';
import type { DoctorFacts } from '../facts';
import { knownHardware, type Hardware } from '../hardware';
import { kernelBuildProblems } from '../problems';

/** Suppliers that any board may have, against which a compatible's spelling is checked. */
const COMMON_COMPATIBLES = ['regulator-fixed', 'regulator-gpio', 'fixed-clock', 'simple-bus'];
/** With this many letters to tell a word by, `nearest` lets two of them differ. */
const TWO_SLIPS = 5;

interface Sources {
  tree: DeviceTree;
  facts: DoctorFacts;
  profile: Profile;
  sourceCheck?: TreeCheck;
}

/** Gives a live graph's devices their defects, and decides which of them count as a loss. */
export function markCauses(graph: DeviceGraph, sources: Sources): void {
  const hardware = knownHardware(sources.profile);
  const bindings = hardware.map((one) => ({ one, ...findBinding(sources.facts, one) }));
  for (const device of graph.devices) {
    // A device that a driver has tried lacks neither the driver nor the compatible.
    if (device.state !== 'unbound' || device.isPart || device.defect || !device.isSpare) continue;
    const own = bindings.find(({ unbound }) => unbound.some(({ node }) => node === device.id))?.one;
    const node = sources.tree.at(device.id)!;
    device.defect = sources.sourceCheck
      ? defectBySource(node, sources.sourceCheck)
      : (misspelling(node, graph, sources.tree, hardware) ?? notBuilt(node, sources.facts, own));
    const isMistake = device.defect?.severityAlone === 'error';
    device.isSpare = device.defect ? !isMistake : !hasDriver(node, graph, sources, own);
  }
  wantThoseBehindFaults(graph, sources.tree);

  const chains = findChains(graph);
  for (const { root } of chains) root.defect ??= defectOfRoot(root, sources);
  const told = new Set(chains.flatMap(({ root, cutOff }) => [root, ...cutOff]));
  for (const device of graph.devices) {
    if (device.state !== 'unbound' || device.isPart || !isMajor(device) || told.has(device))
      continue;
    device.defect ??= noDriver(sources.tree.at(device.id)!);
    device.isSpare = false;
  }
}

/** A disk, a display, a GPU and their like are missed even if nothing depends on them. */
function isMajor({ role }: Device): boolean {
  return rankOfRole(role) <= rankOfRole('network');
}

/** An enabled node behind a mistake is lost to it, whether or not this kernel has its driver. */
function wantThoseBehindFaults(graph: DeviceGraph, tree: DeviceTree): void {
  const faulty = new Set(
    graph.devices.filter(({ state, isSpare }) => state === 'disabled' || !isSpare),
  );
  const candidates = graph.devices.filter(({ id, state }) => {
    const node = tree.at(id);
    return state !== 'up' && node && isAvailable(node);
  });
  for (const { id } of faulty) {
    for (const device of candidates) {
      if (!device.links.some((link) => link.supplier === id && !link.isOptional)) continue;
      device.isSpare = device.isPart === true || (device.isSpare && device.defect !== undefined);
      faulty.add(device);
    }
  }
}

function namesakesOf(node: TreeNode, graph: DeviceGraph, tree: DeviceTree): TreeNode[] {
  return tree.nodes.filter((one) => one.baseName === node.baseName && graph.get(one.path)?.driver);
}

/** Whether this kernel is seen to have the driver, which should then have taken the node. */
function hasDriver(
  node: TreeNode,
  graph: DeviceGraph,
  { tree, facts }: Sources,
  own?: Hardware,
): boolean {
  if (own?.driver && facts.platformDrivers.includes(own.driver)) return true;
  return namesakesOf(node, graph, tree).some(
    (one) => one.compatibles.join() === node.compatibles.join(),
  );
}

/** Whether two compatibles differ by a slip of the hand, and not as two devices do: ehci and ohci. */
function isSlip(written: string, known: string): boolean {
  const letters = (text: string) => [...text.toLowerCase().replace(/[^a-z\d]/g, '')];
  const [a, b] = [letters(written), letters(known)];
  if (a.toSorted().join() === b.toSorted().join()) return true;
  if (Math.abs(written.length - known.length) === 1) {
    const [longer, shorter] = written.length > known.length ? [written, known] : [known, written];
    return [...longer].some((_, at) => longer.slice(0, at) + longer.slice(at + 1) === shorter);
  }
  const words = (text: string): string[] => text.match(/[a-z]+|\d+/g) ?? [];
  const changed = words(known).filter((word) => !words(written).includes(word));
  return changed.length === 1 && /^[a-z]{5}/.test(changed[0]!);
}

/** A board does not list what its drivers match, but its bound nodes and the profile show some. */
function misspelling(
  node: TreeNode,
  graph: DeviceGraph,
  tree: DeviceTree,
  hardware: Hardware[],
): Defect | undefined {
  const known = [
    ...namesakesOf(node, graph, tree).flatMap(({ compatibles }) => compatibles),
    ...hardware.flatMap(({ compatible }) => compatible),
    ...COMMON_COMPATIBLES,
  ];
  for (const written of node.compatibles.filter((one) => !known.includes(one))) {
    const meant = nearest(written, known, TWO_SLIPS).find((one) => isSlip(written, one));
    if (!meant) continue;
    return {
      kind: 'probe.unknown-compatible',
      title: `${node.name} has the compatible "${written}", where "${meant}" seems meant`,
      explanation: 'No driver is bound to it, and none is seen to have tried.',
      confidence: 'likely',
      severityAlone: 'error',
      actions: [`Change "${written}" to "${meant}" in ${node.path}.`],
    };
  }
  return undefined;
}

/** For the hardware whose options the doctor knows. */
function notBuilt(node: TreeNode, facts: DoctorFacts, own?: Hardware): Defect | undefined {
  const [problem] = own ? kernelBuildProblems(facts, own.options) : [];
  if (!problem) return undefined;
  const lines = problem.settings?.map(({ option }) => `CONFIG_${option}=y`);
  const commands = problem.commands?.map((command) => `Run \`${command}\`.`) ?? [];
  return {
    ...noDriver(node),
    explanation: problem.finding,
    actions: lines ? [`Set ${listNames(lines)}.`] : [problem.remedy, ...commands],
  };
}

/** The subject stays the node, as it is without the kernel's source. */
function defectBySource(node: TreeNode, { nodes, findings }: TreeCheck): Defect | undefined {
  const row = nodes.find((one) => one.node === node.path);
  const found = findings.find(({ subject }) => subject === node.path);
  if (row?.state === 'no driver' && found) {
    const { kind, explanation, confidence, actions } = found;
    const severityAlone = kind === 'probe.unknown-compatible' ? 'error' : 'warning';
    const title = `No driver has the compatible of ${node.name}`;
    return { kind, title, explanation, confidence, actions, severityAlone };
  }
  if (row?.state !== 'off' && row?.state !== 'module') return undefined;
  const isOff = row.state === 'off';
  return {
    ...noDriver(node),
    explanation: `${row.option}, which builds ${row.driver?.replace(/:\d+$/, '')}, is ${isOff ? 'off' : 'a module'}.`,
    actions: [isOff ? `Set ${row.option}=y.` : 'Install the module, and load it.'],
  };
}

function noDriver({ name, compatibles }: TreeNode): Defect {
  return {
    kind: 'probe.no-driver',
    title: `No driver is bound to ${name}`,
    explanation: `Its compatible is ${listNames(compatibles.map((one) => `"${one}"`))}, and no driver is seen to have tried it.`,
    confidence: 'likely',
    severityAlone: 'warning',
    actions: [
      'Build or load its driver, and check the spelling of the compatible.',
      'With `--kernel DIR`, `origen-bench doctor` names the driver and its option.',
    ],
  };
}

/** For a device that is down although none of its suppliers is. A disabled node needs no more words. */
function defectOfRoot(root: Device, { tree, facts }: Sources): Defect | undefined {
  const node = tree.at(root.id);
  const probe = probeOf(facts, root.kernelName ?? root.id);
  const severityAlone = isMajor(root) ? 'error' : 'warning';
  if (root.state === 'unbound' && node && !root.isPart) {
    if (root.isSpare) return noDriver(node);
    return {
      kind: 'probe.no-driver',
      title: `${root.name} is not bound, although the kernel has its driver`,
      explanation:
        'None of its suppliers is down. A probe that ends in ENODEV or ENXIO is not logged, and old lines may have been dropped.',
      confidence: 'likely',
      severityAlone,
      actions: [
        `Check its compatible, ${listNames(node.compatibles.map((one) => `"${one}"`))}, and its other properties against the binding.`,
      ],
    };
  }
  if (probe?.outcome === 'failed') {
    return {
      kind: 'probe.failed',
      title: `The probe of ${root.name} failed with ${probe.error}`,
      explanation: 'None of the suppliers that its node names is down.',
      confidence: 'certain',
      severityAlone,
      actions: [remedyFor(probe.error)],
    };
  }
  // A device that waits for a supplier which is down is a root only in a circle.
  const awaited = root.links.filter(({ isAwaited }) => isAwaited).map(({ supplier }) => supplier);
  return (
    probe && {
      kind: 'probe.pending',
      title: `The probe of ${root.name} is still deferred`,
      explanation: awaited.length
        ? `It waits for ${listNames(awaited)}, which waits for it in turn.`
        : 'None of the suppliers that its node names is down, so it waits for something else.',
      confidence: 'likely',
      severityAlone,
      actions: [
        "Check its node's references, and the names that go with them, against the binding.",
      ],
    }
  );
}
