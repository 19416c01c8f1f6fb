import { UserError } from '../../base/errors';
import { alignUp, formatBytes, formatHex, MIB } from '../../base/units';
import { CELL_BYTES, DeviceTree, joinCells, latin1, TreeNode, type AddressRange } from './tree';

const MAGIC = 0xd00dfeed;
const HEADER_BYTES = 40;
/** Where each field of the header is. */
const HEADER = { size: 4, structure: 8, strings: 12, reservations: 16, version: 20, oldest: 24 };
const VERSIONS = { oldest: 16, newest: 17 };
const TOKEN = { beginNode: 1, endNode: 2, property: 3, nothing: 4, end: 9 };

/** Linux itself stops at this depth. */
const MAX_DEPTH = 64;
/** These are some ten times what the largest trees have. */
export const MAX_DTB_BYTES = 4 * MIB;
const MAX_NODES = 30_000;
const MAX_NAME_LENGTH = 255;
const MAX_RESERVATIONS = 256;

export function isDtb(head: Uint8Array): boolean {
  return head.length >= CELL_BYTES && viewOf(head).getUint32(0) === MAGIC;
}

/**
 * Reads a flattened device tree. One that is damaged is refused whole, with a `UserError`.
 * @param name What an error calls the file.
 */
export function readDtb(bytes: Uint8Array, name: string): DeviceTree {
  if (!isDtb(bytes)) {
    const isSource = /\/dts-v1\/|#include|\/ \{/.test(latin1(bytes.subarray(0, 4096)));
    throw new UserError(
      isSource
        ? `${name} is a device tree's source. Compile it with "make dtbs", and give the .dtb.`
        : `${name} is not a compiled device tree: it does not start with ${formatHex(MAGIC)}.`,
    );
  }
  return new DtbReader(bytes, name).read();
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Every step moves forward and is checked against the end, so no input can make it loop. */
class DtbReader {
  private readonly view: DataView;
  private end: number;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly name: string,
  ) {
    this.view = viewOf(bytes);
    this.end = bytes.length;
  }

  read(): DeviceTree {
    if (this.end < HEADER_BYTES) this.refuse('it ends within its header');
    const size = this.cellAt(HEADER.size);
    if (size > MAX_DTB_BYTES) this.refuse(`its header gives a size of ${formatBytes(size)}`);
    if (size > this.end) this.refuse(`it is cut short, at ${this.end} of ${size} bytes`);
    this.end = size;
    const version = this.cellAt(HEADER.version);
    if (version < VERSIONS.oldest || this.cellAt(HEADER.oldest) > VERSIONS.newest) {
      this.refuse(`it has version ${version} of the format, and only 16 and 17 are read`);
    }
    return new DeviceTree(this.readNodes(), this.readReservations());
  }

  private readNodes(): TreeNode {
    const stringsAt = this.cellAt(HEADER.strings);
    const open: TreeNode[] = [];
    let root: TreeNode | undefined;
    let nodeCount = 0;
    for (let at = this.cellAt(HEADER.structure); ; at = alignUp(at, CELL_BYTES)) {
      const token = this.cellAt(at);
      const node = open.at(-1);
      at += CELL_BYTES;
      if (token === TOKEN.beginNode && (node || !root)) {
        if (open.length === MAX_DEPTH) this.refuse(`its nodes nest more than ${MAX_DEPTH} deep`);
        if (++nodeCount > MAX_NODES) this.refuse(`it has more than ${MAX_NODES} nodes`);
        const name = this.nameAt(at);
        open.push(node ? new TreeNode(name, node) : (root = new TreeNode()));
        at += name.length + 1;
      } else if (token === TOKEN.property && node) {
        const length = this.cellAt(at);
        const name = this.nameAt(stringsAt + this.cellAt(at + CELL_BYTES));
        at += 2 * CELL_BYTES + length;
        if (at > this.end) this.refuse(`a property of ${node.path} runs past its end`);
        node.properties.set(name, this.bytes.subarray(at - length, at));
      } else if (token === TOKEN.endNode && node) {
        open.pop();
      } else if (token === TOKEN.end && root && !node) {
        return root;
      } else if (token !== TOKEN.nothing) {
        this.refuse(`the token ${formatHex(token)} at byte ${at - CELL_BYTES} is out of place`);
      }
    }
  }

  private readReservations(): AddressRange[] {
    const numberAt = (at: number) => joinCells([this.cellAt(at), this.cellAt(at + CELL_BYTES)]);
    const ranges: AddressRange[] = [];
    for (let at = this.cellAt(HEADER.reservations); ; at += 4 * CELL_BYTES) {
      const bytes = numberAt(at + 2 * CELL_BYTES);
      if (!bytes) return ranges;
      if (ranges.length === MAX_RESERVATIONS) this.refuse('its list of reservations has no end');
      ranges.push({ start: numberAt(at), bytes });
    }
  }

  private cellAt(at: number): number {
    if (at + CELL_BYTES > this.end) this.refuse(`it refers to byte ${at}, which is past its end`);
    return this.view.getUint32(at);
  }

  private nameAt(at: number): string {
    const room = this.bytes.subarray(at, Math.min(this.end, at + MAX_NAME_LENGTH + 1));
    const length = room.indexOf(0);
    if (length < 0) this.refuse(`the name at byte ${at} has no end`);
    return latin1(room.subarray(0, length));
  }

  private refuse(reason: string): never {
    throw new UserError(`${this.name} is a damaged device tree: ${reason}.`);
  }
}
