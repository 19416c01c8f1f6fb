import { nearest } from '../../../base/text/nearest';
import { listNames, sentences } from '../../../base/text/wording';
import { isAmong, type FindingKind, type KindSet } from '../../../formats/finding-kinds';
import type { DeviceTree, TreeNode } from '../../../reading/device-tree/tree';
import { deviceOfLine } from '../../../reading/messages/device-of';
import { namesShownUp } from '../../../reading/messages/signs-of-life';
import type { FullBoot } from '../../boot/boot';
import { findChains } from '../../devices/chains';
import { addLog, findDevice, type LoggedDevices } from '../../devices/from-log';
import { graphOfTree, isAvailable } from '../../devices/from-tree';
import type { Defect, Device, DeviceGraph } from '../../devices/graph';
import { quoteLine, type Quote } from '../../evidence/quote';
import { about, type Finding } from '../finding';
import { treeFindings } from './tree-findings';

/** The tree that a log's board was booted with. */
export interface BootTree {
  tree: DeviceTree;
  /** Marks the devices that the kernel's source and config leave without a driver. */
  markDrivers?: (graph: DeviceGraph) => void;
}

/** The OPP core asks for a device's one main supply. Any other supply may be one of several. */
const MISSING_SUPPLY =
  /no regulator \((?<main>[\w-]+)\) found|supply (?<other>[\w-]+) not found, using dummy/;
/** Shorter names differ by one letter on purpose, as avdd and dvdd do. */
const MIN_MISSPELT_LENGTH = 6;
/** Every Mali driver announces itself, which few other drivers do. */
const GPU_DRIVER = /\b(?:lima|panfrost|panthor|mali)\b/i;
const MALI_COMPATIBLE = /^arm,mali(?:-|t\d)/;

const LEFT_OUT: KindSet = ['probe.supplier-disabled', 'probe.option-off', 'probe.no-driver'];
const IN_TREE_AND_LOG: FindingKind[] = ['memory.reserved-overlap', 'cma.not-reserved'];

/** What a boot and its tree show together. `boot` is missing for an excerpt. */
export function findingsWithTree(
  { tree, markDrivers }: BootTree,
  logged: LoggedDevices,
  boot?: FullBoot,
): Finding[] {
  const graph = graphOfTree(tree, boot?.facts.commandLine);
  const lines = boot ? [...boot.lines, ...boot.laterLines.map(quoteLine)] : [];
  markDrivers?.(graph);
  for (const name of new Set(lines.flatMap(({ text }) => namesShownUp(text)))) {
    const device = findDevice(graph, name);
    if (device) Object.assign(device, { state: 'up', defect: undefined });
  }
  addLog(graph, logged, tree);
  if (boot && isWhole(boot) && !lines.some(({ text }) => GPU_DRIVER.test(text)))
    markSilentGpu(graph, tree);
  const findings = [
    ...treeFindings(tree, graph),
    ...lines.flatMap((one) => misspeltSupply(one, graph, tree) ?? []),
  ];
  const leftOut = findings.filter(isLeftOut);
  const others = findings.filter((finding) => !isLeftOut(finding));
  return [
    ...others.flatMap((finding) => joinInterrupts(finding, others) ?? []),
    ...(leftOut.length ? [noteLeftOut(leftOut)] : []),
  ];
}

/** Most boards go without some devices by choice, and the log shows no harm from these. */
function isLeftOut(finding: Finding): boolean {
  const { severity, evidence, loss } = finding;
  const isInLog = evidence.some(({ line }) => line !== undefined);
  return isAmong(finding, LEFT_OUT) && severity !== 'error' && !isInLog && loss !== 'GPU';
}

function noteLeftOut(findings: Finding[]): Finding {
  const subjects = findings.map(({ subject }) => subject);
  return {
    kind: 'probe.no-driver',
    ...about(subjects, 'kernel'),
    severity: 'info',
    confidence: 'certain',
    title: `The board goes without ${listNames(subjects)}`,
    explanation: 'These are disabled or have no driver, and no line of the log misses them.',
    evidence: [],
    actions: ['`origen-bench doctor --dtb FILE --kernel DIR` says more of each.'],
  };
}

/** A trouble that both show is one finding: the tree's, which names the node, with the log's lines. */
export function joinWithLog(findings: Finding[]): Finding[] {
  const isOfTree = ({ subject }: Finding) => subject.startsWith('/');
  return IN_TREE_AND_LOG.reduce((all, kind) => {
    const cause = all.find((one) => isOfTree(one) && one.kind === kind);
    const seen = all.find((one) => !isOfTree(one) && one.kind === kind);
    if (!cause || !seen) return all;
    const joined = {
      ...cause,
      confidence: seen.confidence,
      evidence: [...seen.evidence, ...cause.evidence],
    };
    return all.flatMap((one) => (one === cause ? joined : one === seen ? [] : one));
  }, findings);
}

/** A node whose interrupt is lost, and which the tree gives another's line, is one finding. */
function joinInterrupts(finding: Finding, all: Finding[]): Finding | undefined {
  const own = (kind: FindingKind) =>
    all.find((one) => one.kind === kind && one.subject === finding.subject);
  const [lost, shared] = [own('probe.lost-interrupt'), own('probe.shared-interrupt')];
  if (!lost || !shared || (finding !== lost && finding !== shared)) return finding;
  if (finding === shared) return undefined;
  return {
    ...lost,
    confidence: 'certain',
    explanation: sentences(lost.explanation, `In the tree, ${shared.title}.`),
    evidence: [...lost.evidence, ...shared.evidence],
    actions: shared.actions,
  };
}

/** The log has the kernel's ordinary lines, from before its drivers until modules were loaded. */
function isWhole({ stages, verdict }: FullBoot): boolean {
  return verdict.outcome === 'completed' && stages.some(({ stage }) => stage === 'drivers');
}

function markSilentGpu(graph: DeviceGraph, tree: DeviceTree): void {
  const explained = new Set(
    findChains(graph).flatMap(({ root, behind }) => [root.id, ...behind.keys()]),
  );
  for (const device of graph.devices) {
    const node = tree.at(device.id);
    const isMali = node?.compatibles.some((one) => /mali/.test(one));
    if (
      !node ||
      !isMali ||
      !isAvailable(node) ||
      device.state !== 'unknown' ||
      explained.has(device.id)
    )
      continue;
    device.defect = silentGpu(device, node, tree);
  }
}

function silentGpu({ name, links }: Device, { compatibles }: TreeNode, tree: DeviceTree): Defect {
  const silence = 'Its node is enabled, and the boot has no line from a Mali driver.';
  if (!compatibles.some((one) => MALI_COMPATIBLE.test(one))) {
    return {
      kind: 'probe.unknown-compatible',
      title: `No driver took ${name}, whose compatible looks misspelt`,
      explanation: `${silence} It has ${listNames(compatibles.map((one) => `"${one}"`))}, and drivers match a name such as "arm,mali-400".`,
      confidence: 'likely',
      actions: ['Correct the compatible.'],
    };
  }
  const suppliers = links
    .filter(({ kind }) => kind === 'supply' || kind === 'power-domain')
    .map(({ supplier, property }) => {
      const compatible = tree.at(supplier)?.compatibles[0];
      return `${supplier} (${property}${compatible ? `, "${compatible}"` : ''})`;
    });
  return {
    kind: 'probe.no-driver',
    title: `No driver took ${name}`,
    explanation: sentences(
      silence,
      'The driver is not built, or not loaded yet.',
      suppliers.length > 0 && `Or it waits in silence for ${listNames(suppliers)}.`,
    ),
    confidence: 'possible',
    actions: ['Add --kernel DIR, which shows whether the GPU and its suppliers have drivers.'],
  };
}

/** The driver asked for a supply that its node lacks, and the node has one that nobody asked for. */
function misspeltSupply(line: Quote, graph: DeviceGraph, tree: DeviceTree): Finding | undefined {
  const { main, other } = MISSING_SUPPLY.exec(line.text)?.groups ?? {};
  const asked = main ?? other;
  const device = asked && findDevice(graph, deviceOfLine(line.text) ?? '');
  const node = device && tree.at(device.id);
  if (!asked || !device || !node || node.has(`${asked}-supply`)) return undefined;
  const given = [...node.properties.keys()].flatMap((one) => /^(.+)-supply$/.exec(one)?.[1] ?? []);
  const plain = (name: string) => name.toLowerCase().replace(/[-_]/g, '');
  // Supplies that differ in their digits are others of a row, as vdd18 and vdd33 are.
  const isSlip = (name: string) =>
    plain(name) === plain(asked) ||
    (asked.length >= MIN_MISSPELT_LENGTH &&
      name.replace(/\D/g, '') === asked.replace(/\D/g, '') &&
      nearest(asked, [name]).length > 0 &&
      [...name].filter((letter) => !asked.includes(letter)).length +
        Math.abs(name.length - asked.length) <=
        1);
  const suspect = given.find(isSlip) ?? (main && given.length === 1 ? given[0] : undefined);
  if (!suspect) return undefined;
  return {
    kind: 'probe.unknown-supply',
    subject: node.path,
    loss: device.role,
    severity: 'warning',
    confidence: 'likely',
    title: `${node.name} has ${suspect}-supply, and its driver asks for ${asked}-supply`,
    explanation:
      'The driver goes on without the regulator, so it neither switches it on nor sets its voltage.',
    evidence: [line],
    actions: [`Rename ${suspect}-supply to ${asked}-supply.`],
  };
}
