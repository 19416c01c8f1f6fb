export const CELL_BYTES = 4;

export interface AddressRange {
  start: number;
  bytes: number;
}

/** Cells, the most significant first, as one number. Exact up to 2^53. */
export function joinCells(cells: number[]): number {
  return cells.reduce((value, cell) => value * 2 ** 32 + cell, 0);
}

/** Whole groups of `size` cells. What is left over is dropped. */
export function inGroups(cells: number[], size: number): number[][] {
  const length = size > 0 ? Math.floor(cells.length / size) : 0;
  return Array.from({ length }, (_, index) => cells.slice(index * size, (index + 1) * size));
}

export function latin1(bytes: Uint8Array): string {
  let text = '';
  for (const byte of bytes) text += String.fromCharCode(byte);
  return text;
}

/** A node of a device tree. A property of the wrong length reads as fewer cells, and never throws. */
export class TreeNode {
  readonly path: string;
  readonly children: TreeNode[] = [];
  readonly properties = new Map<string, Uint8Array>();

  /** @param name With its unit address: "gpu@13000000". The root has no name and no parent. */
  constructor(
    readonly name = '',
    readonly parent?: TreeNode,
  ) {
    this.path = `${parent?.parent ? parent.path : ''}/${name}`;
    parent?.children.push(this);
  }

  /** "gpu" */
  get baseName(): string {
    return this.name.replace(/@.*/s, '');
  }

  /** The most specific first. */
  get compatibles(): string[] {
    return this.strings('compatible');
  }

  /** By its own status, whatever its parents' are. */
  get isEnabled(): boolean {
    return !this.has('status') || ['okay', 'ok'].includes(this.strings('status')[0] ?? '');
  }

  /** The node itself, then each of its parents. */
  get lineage(): TreeNode[] {
    return [this, ...(this.parent?.lineage ?? [])];
  }

  has(property: string): boolean {
    return this.properties.has(property);
  }

  strings(property: string): string[] {
    const value = this.properties.get(property);
    return value ? latin1(value).split('\0').filter(Boolean) : [];
  }

  cells(property: string): number[] {
    const value = this.properties.get(property);
    if (!value) return [];
    const view = new DataView(value.buffer, value.byteOffset, value.length);
    const length = Math.floor(value.length / CELL_BYTES);
    return Array.from({ length }, (_, index) => view.getUint32(index * CELL_BYTES));
  }

  cell(property: string): number | undefined {
    return this.cells(property)[0];
  }

  /** A list of addresses and sizes, such as `reg`, in the addresses of the parent's bus. */
  ranges(property: string): AddressRange[] {
    const addressCells = this.parent?.childCells('#address-cells') ?? 1;
    const sizeCells = this.parent?.childCells('#size-cells') ?? 1;
    return inGroups(this.cells(property), addressCells + sizeCells).map((cells) => ({
      start: joinCells(cells.slice(0, addressCells)),
      bytes: joinCells(cells.slice(addressCells)),
    }));
  }

  /** An address on this node's bus as the CPU sees it. Null where a bus, such as I2C, is not mapped. */
  cpuAddressOf(address: number): number | null {
    if (!this.parent) return address;
    if (!this.has('ranges')) return null;
    const own = this.childCells('#address-cells');
    const both = own + this.parent.childCells('#address-cells');
    const windows = inGroups(this.cells('ranges'), both + this.childCells('#size-cells'));
    if (!windows.length) return this.parent.cpuAddressOf(address);
    for (const cells of windows) {
      const offset = address - joinCells(cells.slice(0, own));
      if (offset < 0 || offset >= joinCells(cells.slice(both))) continue;
      return this.parent.cpuAddressOf(joinCells(cells.slice(own, both)) + offset);
    }
    return null;
  }

  /** Linux lets a bus inherit these counts. */
  private childCells(property: '#address-cells' | '#size-cells'): number {
    return this.cell(property) ?? this.parent?.childCells(property) ?? 1;
  }
}

/** A whole tree, with the look-ups that its references need. Make it once the nodes are complete. */
export class DeviceTree {
  /** Parents come before their children. */
  readonly nodes: TreeNode[] = [];
  private readonly paths = new Map<string, TreeNode>();
  private readonly phandles = new Map<number, TreeNode>();

  /** @param reservations The /memreserve/ entries. */
  constructor(
    readonly root: TreeNode,
    readonly reservations: AddressRange[] = [],
  ) {
    this.register(root);
  }

  get model(): string {
    return this.root.strings('model')[0] ?? this.root.compatibles[0] ?? '';
  }

  /** Takes a full path, or an alias such as "serial2". */
  at(path: string): TreeNode | undefined {
    return this.paths.get(this.paths.get('/aliases')?.strings(path)[0] ?? path);
  }

  withPhandle(phandle: number | undefined): TreeNode | undefined {
    return phandle === undefined ? undefined : this.phandles.get(phandle);
  }

  private register(node: TreeNode): void {
    this.nodes.push(node);
    this.paths.set(node.path, node);
    const phandle = node.cell('phandle') ?? node.cell('linux,phandle');
    if (phandle) this.phandles.set(phandle, node);
    for (const child of node.children) this.register(child);
  }
}
