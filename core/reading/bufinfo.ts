import type { EventSink } from '../formats/events';

export interface ListedBuffer {
  bytes: number;
  exporter: string;
  /** Printed since 5.3. */
  inode: number | null;
  name: string | null;
  devices: string[];
}

/**
 * Size, flags, mode, count, exporter, and on later kernels the inode and the name. The kernel puts
 * tabs between them, which pasting often turns into spaces.
 */
const ROW = /^(\d{8,})\s+[\da-f]{8}\s+[\da-f]{8}\s+\d+\s+(.*?)(?:\s+(\d{8,})(?:\s+(.*))?)?$/;
/** The first layout, of 3.10, has the exporter in front. It is often a source file's path. */
const FIRST_ROW = /^(\S+)\s+(\d{8,}\s+[\da-f]{8}\s+[\da-f]{8}\s+\d+)$/;
const END_OF_DEVICES = /^$|^Total \d+ devices/;
/** That layout also prints a field which the kernel clears once a device is registered. */
const NO_NAME = '(null)';
const LAST_LINE = /^\s*Total \d+ objects/m;

/** Reads debugfs's dma_buf/bufinfo. Null for a listing that is cut short or has buffers missing. */
export function parseBufinfo(text: string): ListedBuffer[] | null {
  if (!LAST_LINE.test(text) || text.includes('ERROR locking buffer object')) return null;
  const buffers: ListedBuffer[] = [];
  let inDevices = false;
  for (const line of text.split('\n').map((one) => one.trim())) {
    const [, size, exporter = '', inode, name] = ROW.exec(line.replace(FIRST_ROW, '$2 $1')) ?? [];
    if (size) {
      buffers.push({
        bytes: Number(size),
        exporter,
        inode: inode ? Number(inode) : null,
        name: name && name !== '<none>' ? name : null,
        devices: [],
      });
    }
    if (size || END_OF_DEVICES.test(line)) inDevices = false;
    else if (inDevices) buffers.at(-1)?.devices.push(line === NO_NAME ? 'unnamed device' : line);
    else inDevices = line.includes('Attached Devices');
  }
  return buffers;
}

/** Keys that tell equal texts apart by their order: "a", "a" → "a 0", "a 1". */
function numbered<Item>(items: Item[], textOf: (item: Item) => string): Map<string, Item> {
  const counts = new Map<string, number>();
  return new Map(
    items.map((item) => {
      const text = textOf(item);
      const count = counts.get(text) ?? 0;
      counts.set(text, count + 1);
      return [`${text} ${count}`, item];
    }),
  );
}

interface KnownBuffer {
  buffer: number;
  listed?: ListedBuffer;
  devices: Map<string, string>;
}

/** Turns one listing after another into buffer events. Buffers that are never shared are unlisted. */
export class BufinfoTracker {
  private readonly known = new Map<string, KnownBuffer>();
  private lastBuffer = 0;

  constructor(private readonly onEvent: EventSink) {}

  read(text: string, timeUs: number): void {
    const listing = parseBufinfo(text);
    if (!listing) return;
    // The newest is listed first. Without inodes, alike buffers are told apart by age.
    const listed = numbered(
      listing.reverse(),
      (one) => `${one.inode} ${one.exporter} ${one.bytes}`,
    );
    for (const [key, known] of this.known) {
      if (listed.has(key)) continue;
      this.setDevices(known, [], timeUs);
      this.onEvent({ type: 'buffer.free', timeUs, buffer: known.buffer });
      this.known.delete(key);
    }
    for (const [key, one] of listed) {
      const known = this.known.get(key) ?? this.create(one, timeUs);
      this.known.set(key, known);
      known.listed = one;
      this.setDevices(known, one.devices, timeUs);
    }
  }

  /** The buffers of the last listing that have inodes, each with its number in the events. */
  byInode(): Map<number, ListedBuffer & { buffer: number }> {
    const entries = [...this.known.values()].flatMap(({ buffer, listed }) => {
      return listed?.inode ? [[listed.inode, { ...listed, buffer }] as const] : [];
    });
    return new Map(entries);
  }

  /** Also for a buffer that another source finds. */
  nextNumber(): number {
    return ++this.lastBuffer;
  }

  private create({ bytes, exporter, inode, name }: ListedBuffer, timeUs: number): KnownBuffer {
    const buffer = this.nextNumber();
    const label = name ?? `dma-buf ${inode ?? buffer}`;
    this.onEvent({
      type: 'buffer.create',
      timeUs,
      buffer,
      label,
      kind: exporter,
      bytes,
      pfn: null,
    });
    return { buffer, devices: new Map() };
  }

  private setDevices(known: KnownBuffer, names: string[], timeUs: number): void {
    const devices = numbered(names, (name) => name);
    const attachment = { timeUs, buffer: known.buffer, kind: 'attachment' } as const;
    for (const [key, holder] of known.devices) {
      if (!devices.has(key)) this.onEvent({ type: 'buffer.drop', ...attachment, holder });
    }
    for (const [key, holder] of devices) {
      if (!known.devices.has(key)) this.onEvent({ type: 'buffer.hold', ...attachment, holder });
    }
    known.devices = devices;
  }
}
