/** One event as the kernel stored it: the bytes of `page` from `start` to `end`. */
export interface RawEvent {
  page: Buffer;
  start: number;
  end: number;
}

/** Integers are numbers where that is exact, since bigints are slow. */
export type Value = number | bigint | string;
export type Getter = (event: RawEvent) => Value;

/** "field:__data_loc char[] name;	offset:8;	size:4;	signed:0;" Old kernels leave out the sign. */
const FIELD =
  /^\s*field:(.{1,200}?)(\w+)(\[[^\]]*\])?;\s*offset:(\d+);\s*size:(\d+);(?:\s*signed:(\d);)?/gm;
const INTEGER_SIZES = [1, 2, 4, 8];

/** A getter for each field of an event's format, by its name. */
export function fieldsOf(format: string, isBigEndian: boolean): Map<string, Getter> {
  const getters = new Map<string, Getter>();
  for (const [, type = '', name = '', array, offset, size, sign] of format.matchAll(FIELD)) {
    const [at, bytes] = [Number(offset), Number(size)];
    const show = /\bchar\b/.test(type) ? stringIn : hexOf;
    if (/__(?:data|rel)_loc\b/.test(type)) {
      const location = integerAt(at, 4, false, isBigEndian);
      const base = type.includes('__rel_loc') ? at + bytes : 0;
      getters.set(name, (event) => {
        const word = Number(location(event));
        return show(event, base + (word & 0xffff), word >>> 16);
      });
    } else if (array === undefined && INTEGER_SIZES.includes(bytes)) {
      getters.set(name, integerAt(at, bytes, sign === '1', isBigEndian));
    } else {
      getters.set(name, (event) => show(event, at, bytes || Infinity));
    }
  }
  return getters;
}

/** @throws RangeError when it is called on an event that is too short to have the field. */
export function integerAt(
  offset: number,
  bytes: number,
  isSigned: boolean,
  isBigEndian: boolean,
): Getter {
  const place = ({ start, end }: RawEvent) => {
    if (start + offset + bytes > end) throw new RangeError('The event is shorter than its format.');
    return start + offset;
  };
  if (bytes === 8) {
    return (event) => {
      const [page, at] = [event.page, place(event)];
      const value = isBigEndian ? page.readBigUInt64BE(at) : page.readBigUInt64LE(at);
      return narrow(isSigned ? BigInt.asIntN(64, value) : value);
    };
  }
  const method = `read${isSigned ? '' : 'U'}Int${isBigEndian ? 'BE' : 'LE'}` as const;
  return (event) => event.page[method](place(event), bytes);
}

export function narrow(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function bigintOf(value: Value): bigint {
  return typeof value === 'string' ? 1n : BigInt(value);
}

function stringIn({ page, start, end }: RawEvent, offset: number, bytes: number): string {
  const first = start + offset;
  const limit = Math.min(end, first + bytes);
  let last = first;
  while (last < limit && page[last] !== 0) last++;
  return page.toString('utf8', first, last);
}

function hexOf({ page, start, end }: RawEvent, offset: number, bytes: number): string {
  return page.toString('hex', start + offset, Math.min(end, start + offset + bytes));
}
