import type { SupplyKind } from '../../reading/device-tree/references';
import type { DeviceTree } from '../../reading/device-tree/tree';
import { findChains, pathToRoot, type Chain } from './chains';
import { isAvailable } from './from-tree';
import type { Device, DeviceGraph, Link } from './graph';

/** "no driver needed": the kernel's core, or the driver of a parent, handles the node. */
export type NodeState =
  | ('bound' | 'no driver needed' | 'no driver' | 'deferred' | 'failed')
  | ('cut off' | 'disabled' | 'enabled');

export interface Supplier {
  /** Its node's path. */
  node: string;
  kind: SupplyKind;
  /** "vmmc-supply" */
  property?: string;
}

export interface OutlineNode {
  path: string;
  compatible: string[];
  /** As in the log and in sysfs: "13000000.gpu". */
  device: string | null;
  driver: string | null;
  /** Null for a node that is no device, such as a reserved region or a group of regulators. */
  state: NodeState | null;
  suppliers: Supplier[];
  /** For a device that is cut off: each supplier on the way, and last the node to mend. */
  pathToRoot: Supplier[];
}

/** The nodes of a tree that are devices, supply one or have a finding, with their parents, in order. */
export function outlineOf(
  tree: DeviceTree,
  graph: DeviceGraph,
  findings: { subject: string }[],
): OutlineNode[] {
  const chainOf = new Map<string, Chain>();
  for (const chain of findChains(graph).toReversed()) {
    for (const { id } of chain.cutOff) chainOf.set(id, chain);
  }
  const pathOf = (id: string) => {
    const chain = chainOf.get(id);
    return chain ? pathToRoot(chain, id).map(({ link }) => supplierOf(link)) : [];
  };
  const paths = [
    ...graph.devices.flatMap(({ id, isPart, links }) => [
      ...(isPart ? [] : [id]),
      ...links.filter(({ kind }) => kind === 'supply').map(({ supplier }) => supplier),
      ...pathOf(id).map(({ node }) => node),
    ]),
    ...findings.map(({ subject }) => subject),
  ];
  const shown = new Set(paths.flatMap((path) => tree.at(path)?.lineage ?? []));

  return tree.nodes
    .filter((node) => node.parent && shown.has(node))
    .map((node) => {
      const device = graph.get(node.path);
      const isCutOff = chainOf.has(node.path);
      return {
        path: node.path,
        compatible: node.compatibles,
        device: device?.kernelName ?? null,
        driver: device?.driver ?? null,
        state: isCutOff || isAvailable(node) ? stateOf(device, isCutOff) : 'disabled',
        suppliers: (device?.links ?? []).filter(({ kind }) => kind !== 'parent').map(supplierOf),
        pathToRoot: pathOf(node.path),
      };
    });
}

function supplierOf({ supplier, kind, property }: Link): Supplier {
  return { node: supplier, kind, ...(property && { property }) };
}

function stateOf(device: Device | undefined, isCutOff: boolean): NodeState | null {
  if (!device) return null;
  if (device.state === 'waiting') return 'deferred';
  if (device.state === 'failed' || device.state === 'disabled') return device.state;
  if (isCutOff) return 'cut off';
  if (device.state === 'unbound') return 'no driver';
  if (device.isPart) return null;
  if (device.state === 'up') return device.driver ? 'bound' : 'no driver needed';
  return 'enabled';
}
