import { referencesOf, type Reference } from '../../reading/device-tree/references';
import type { DeviceTree, TreeNode } from '../../reading/device-tree/tree';
import { DeviceGraph, type Defect } from './graph';
import { roleOfName, type Role } from './roles';

/** These hold settings and tables, whatever compatibles they have. */
const NOT_HARDWARE =
  /^\/(?:chosen|aliases|reserved-memory|thermal-zones|__\w+__|cpus\/(?:idle-states|cpu-map))(?:\/|$)/;
const TABLES = /^(?:operating-points-v2|cache$|simple-battery$|jedec,lpddr|fixed-partitions$)/;

/** Whether the node stands for a device of its own. Any other node is a part of the one above it. */
export function isDeviceNode(node: TreeNode): boolean {
  const { compatibles, parent, path } = node;
  if (!parent || NOT_HARDWARE.test(path)) return false;
  return compatibles.length > 0 && !compatibles.some((one) => TABLES.test(one));
}

/** The device that a node is, or is a part of. */
export function deviceNodeOf(node: TreeNode): TreeNode | undefined {
  return node.lineage.find(isDeviceNode);
}

/** Whether the node and all above it are enabled. */
export function isAvailable(node: TreeNode): boolean {
  return node.lineage.every(({ isEnabled }) => isEnabled);
}

/**
 * The graph of a tree, with each node's path as its id. Every device is "disabled" or "unknown":
 * the caller adds what a board, a log or a kernel's source shows.
 * @param commandLine Says which disk and console matter. By default it is the tree's own.
 */
export function graphOfTree(tree: DeviceTree, commandLine?: string): DeviceGraph {
  const graph = new DeviceGraph();
  const vital = vitalNodes(tree, commandLine ?? tree.at('/chosen')?.strings('bootargs')[0] ?? '');

  function addNode(node: TreeNode): void {
    if (graph.get(node.path)) return;
    const isPart = !isDeviceNode(node);
    graph.add(node.path, {
      name: node.name,
      state: node.isEnabled ? 'unknown' : 'disabled',
      role: isPart ? 'other' : (vital.get(node) ?? roleOfNode(node)),
      isSpare: isPart || !(vital.has(node) || isWanted(node)),
      ...(isPart ? { isPart } : { kernelName: kernelNameOf(tree, node) }),
    });
    if (!node.parent?.parent) return;
    addNode(node.parent);
    graph.link(node.path, { supplier: node.parent.path, kind: 'parent' });
  }

  for (const node of tree.nodes) {
    const owner = NOT_HARDWARE.test(node.path) ? undefined : deviceNodeOf(node);
    if (!owner) continue;
    addNode(owner);
    const { lineage } = node;
    if (lineage.slice(0, lineage.indexOf(owner)).some(({ isEnabled }) => !isEnabled)) continue;
    for (const reference of referencesOf(tree, node)) {
      const { kind, property, target } = reference;
      if (!target) {
        if (isAvailable(node)) graph.add(owner.path, { defect: danglingReference(node, property) });
      } else if (!target.lineage.includes(owner)) {
        addNode(target);
        const isOptional = canDoWithout(owner, node, reference);
        graph.link(owner.path, { supplier: target.path, kind, property, isOptional });
      }
    }
  }
  return graph;
}

/** A SoC's file has nodes below those that it disables. A board says "okay", or puts a chip on a bus. */
function isWanted(node: TreeNode): boolean {
  const isChip = /^(?:hsi2c|i2c|spi)\b/.test(node.parent?.name ?? '') && !node.name.includes('phy');
  const isOnBoard = isChip && node.parent?.parent !== undefined && isAvailable(node.parent.parent);
  return node.isEnabled && (isAvailable(node) || node.has('status') || isOnBoard);
}

/** Drivers fall back to physical addresses and to PIO, but sound cannot do without DMA. */
function canDoWithout(owner: TreeNode, node: TreeNode, { kind }: Reference): boolean {
  if (kind === 'dma') return !owner.has('#sound-dai-cells');
  // Only cpufreq takes a CPU's clock and supply.
  if (owner.parent?.path === '/cpus') return true;
  // What one regulator of a PMIC lacks does not stop the others.
  return kind === 'iommu' || kind === 'port' || (node !== owner && kind === 'supply');
}

function danglingReference(node: TreeNode, property: string): Defect {
  return {
    kind: 'probe.bad-reference',
    title: `${property} of ${node.name} names no node`,
    explanation: `No node of the tree has the phandle that ${node.path} gives there.`,
    confidence: 'certain',
    severityAlone: 'error',
    actions: [`Name the supplier by its label, and give each entry as many cells as it takes.`],
  };
}

function roleOfNode(node: TreeNode): Role {
  const hasRegulators = node.children.some(({ name }) => /^(?:voltage-)?regulators$/.test(name));
  const role = roleOfName(node.baseName);
  if (role === 'media' && node.has('#sound-dai-cells')) return 'sound';
  if (role === 'storage' && node.has('mmc-pwrseq') && node.children.length) return 'network';
  return hasRegulators ? 'PMIC' : role;
}

function vitalNodes(tree: DeviceTree, commandLine: string): Map<TreeNode | undefined, Role> {
  const stdoutPath = tree.at('/chosen')?.strings('stdout-path')[0]?.replace(/:.*/s, '');
  const port = [...commandLine.matchAll(/\bconsole=tty[A-Za-z]+(\d+)/g)].at(-1)?.[1];
  const disk = /\broot=\/dev\/mmcblk(\d+)/.exec(commandLine)?.[1];
  const disks = tree.nodes.filter(
    (node) => isDeviceNode(node) && node.isEnabled && roleOfNode(node) === 'storage',
  );
  // A boot loader usually replaces the tree's command line, so a board's only disk counts as its root.
  const onlyDisk =
    disks.length === 1 && !/\broot=\/dev\/nfs/.test(commandLine) ? disks[0] : undefined;
  return new Map([
    [(port && tree.at(`serial${port}`)) || tree.at(stdoutPath ?? ''), 'console'],
    [(disk && tree.at(`mmc${disk}`)) || onlyDisk, 'root disk'],
  ]);
}

/** "13000000.gpu", "soc:camera", or "0-0066" on an I2C bus whose number an alias fixes. */
function kernelNameOf(tree: DeviceTree, node: TreeNode): string | undefined {
  const { parent } = node;
  const [reg] = node.ranges('reg');
  if (reg && parent && /^i2c(?!-mux)/.test(parent.name)) {
    const aliases = [...(tree.at('/aliases')?.properties.keys() ?? [])];
    const alias = aliases.find((one) => /^i2c\d+$/.test(one) && tree.at(one) === parent);
    return alias && `${alias.slice('i2c'.length)}-${reg.start.toString(16).padStart(4, '0')}`;
  }
  const names: string[] = [];
  for (const one of node.lineage.slice(0, -1)) {
    const [range] = one.ranges('reg');
    const address = range ? (one.parent?.cpuAddressOf(range.start) ?? null) : null;
    names.unshift(address === null ? one.name : `${address.toString(16)}.${one.baseName}`);
    if (address !== null) break;
  }
  return names.join(':');
}
