import { readDtb } from '#core/reading/device-tree/dtb';

/**
 * A node, written as an object. An object in it is a child, whose key may start with a label:
 * "pmic: pmic@66". Anything else is a property: true, text, or cells, where "&pmic" is a phandle.
 */
export interface NodeSource {
  [name: string]: NodeSource | true | string | number | (string | number)[] | undefined;
}

function cells(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32BE(value, 4 * index));
  return bytes;
}

function padded(bytes: Buffer): Buffer {
  return Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
}

/** Compiles a tree as dtc would. A label that no node has gives a phandle that leads nowhere. */
export function dtbOf(
  root: NodeSource,
  reservations: [start: number, bytes: number][] = [],
): Buffer {
  const labels: string[] = [];
  const phandleOf = (label: string) => labels.indexOf(label) + 1 || labels.push(label);
  const encode = (item: string | number) => {
    if (typeof item === 'number') return cells(item);
    return item.startsWith('&') ? cells(phandleOf(item.slice(1))) : Buffer.from(`${item}\0`);
  };
  let names = '';

  function compile(key: string, node: NodeSource): Buffer[] {
    const [name, label] = key.split(': ').reverse();
    const properties: Buffer[] = [];
    const children: Buffer[] = [];
    const entries = Object.entries<NodeSource[string]>({ ...node, phandle: label && `&${label}` });
    for (const [property, value] of entries) {
      if (value === undefined) continue;
      if (typeof value === 'object' && !Array.isArray(value)) {
        children.push(...compile(property, value));
        continue;
      }
      const bytes = Buffer.concat(value === true ? [] : [value].flat().map(encode));
      properties.push(cells(3, bytes.length, names.length), padded(bytes));
      names += `${property}\0`;
    }
    return [cells(1), padded(Buffer.from(`${name}\0`)), ...properties, ...children, cells(2)];
  }

  const structure = Buffer.concat([...compile('', root), cells(9)]);
  const reserved = cells(
    ...reservations.flatMap(([start, bytes]) => [0, start, 0, bytes]),
    0,
    0,
    0,
    0,
  );
  const structureAt = 40 + reserved.length;
  const namesAt = structureAt + structure.length;
  const places = [namesAt + names.length, structureAt, namesAt, 40];
  const header = cells(0xd00dfeed, ...places, 17, 16, 0, names.length, structure.length);
  return Buffer.concat([header, reserved, structure, Buffer.from(names)]);
}

export function treeOf(root: NodeSource, reservations?: [start: number, bytes: number][]) {
  return readDtb(dtbOf(root, reservations), 'test.dtb');
}
