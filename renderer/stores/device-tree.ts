import { defineStore } from 'pinia';
import { graphOfTree } from '#core/analysis/devices/from-tree';
import { outlineOf, type OutlineNode } from '#core/analysis/devices/outline';
import { treeFindings } from '#core/analysis/diagnosis/devices/tree-findings';
import type { Finding } from '#core/analysis/diagnosis/finding';
import type { DoctorReport } from '#core/analysis/doctor/report';
import { MAX_DTB_BYTES, readDtb } from '#core/reading/device-tree/dtb';
import { keptRef } from './kept-ref';

interface ShownTree {
  origin: 'live' | 'imported';
  /** The board's address, or the file's name. */
  source: string;
  model: string;
  nodes: OutlineNode[];
  findings: Finding[];
}

function isProblem({ severity }: Finding): boolean {
  return severity !== 'info';
}

/** The tree that was read last, from a board by the doctor or from a .dtb. */
export const useDeviceTree = defineStore('device-tree', () => {
  const shown = keptRef<ShownTree | null>('device-tree', null);
  const chosenPath = keptRef<string | null>('device-tree-node', null);

  /** A finding is best seen from the gravest loss, whose path ends at the finding's subject. */
  function show(tree: ShownTree, finding = tree.findings.find(isProblem)): void {
    const wanted = [finding?.cutsOff?.[0], finding?.subject, finding?.subjects?.[0]];
    shown.value = tree;
    chosenPath.value = wanted.find((path) => tree.nodes.some((node) => node.path === path)) ?? null;
  }

  function showBoard({ target, model, nodes, findings }: DoctorReport, finding?: Finding): void {
    show({ origin: 'live', source: target, model, nodes, findings }, finding);
  }

  async function showFile(file: File): Promise<void> {
    const bytes = new Uint8Array(await file.slice(0, MAX_DTB_BYTES).arrayBuffer());
    const tree = readDtb(bytes, file.name);
    const graph = graphOfTree(tree);
    const findings = treeFindings(tree, graph);
    const nodes = outlineOf(tree, graph, findings);
    show({ origin: 'imported', source: file.name, model: tree.model, nodes, findings });
  }

  return { shown, chosenPath, showBoard, showFile };
});
