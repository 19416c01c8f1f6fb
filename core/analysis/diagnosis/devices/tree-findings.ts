import type { DeviceTree } from '../../../reading/device-tree/tree';
import type { DeviceGraph } from '../../devices/graph';
import { memoryMapOf } from '../../devices/memory-map';
import { ranked, type Finding } from '../finding';
import { chainFindings } from './chain-findings';
import { interruptFindings, type CanShare } from './interrupt-findings';
import { memoryFindings } from './memory-findings';

/** All that a tree and its graph show: the chains, shared interrupts and misplaced reserved memory. */
export function treeFindings(
  tree: DeviceTree,
  graph: DeviceGraph,
  canShare: CanShare = () => undefined,
): Finding[] {
  return ranked([
    ...memoryFindings(memoryMapOf(tree)),
    ...chainFindings(graph),
    ...interruptFindings(tree, graph, canShare),
  ]);
}
