import { NONE } from './integer-set';

/** An array of counts that finds its first entry of at least some size in logarithmic time. */
export class MaxTree {
  private readonly firstLeaf: number;
  /** Node n holds the larger of nodes 2n and 2n + 1. */
  private readonly nodes: Int32Array;

  constructor(length: number) {
    this.firstLeaf = 2 ** Math.ceil(Math.log2(Math.max(length, 1)));
    this.nodes = new Int32Array(2 * this.firstLeaf);
  }

  get max(): number {
    return this.nodes[1]!;
  }

  set(index: number, value: number): void {
    const { nodes } = this;
    for (let node = this.firstLeaf + index; node >= 1 && nodes[node] !== value; node >>= 1) {
      nodes[node] = value;
      value = Math.max(value, nodes[node ^ 1]!);
    }
  }

  firstAtLeast(value: number, fromIndex: number): number {
    const { nodes, firstLeaf } = this;
    if (fromIndex >= firstLeaf) return NONE;
    let node = firstLeaf + fromIndex;
    while (nodes[node]! < value) {
      while (node & 1) node >>= 1;
      if (node === 0) return NONE;
      node++;
    }
    while (node < firstLeaf) node = nodes[2 * node]! >= value ? 2 * node : 2 * node + 1;
    return node - firstLeaf;
  }
}
