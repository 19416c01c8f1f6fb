import type { BenchEvent, EventOf } from '../../formats/events';
import { remember } from '../../base/bounded-map';
import { MIB, PAGE_BYTES, US_PER_MS } from '../../base/units';
import { isExynosDrmAddress, isExynosDrmDevice, MAX_IOVA_ALIGN_ORDER } from './device-addresses';

/** How many past mappings are remembered. A stale access follows its unmapping closely. */
const MAX_UNMAPPED = 4096;
/** Further from a buffer than this, an address no longer borders it. */
const BORDER_BYTES = MIB;
/** The pieces of one buffer follow each other within this. */
const PIECE_GAP_US = 5 * US_PER_MS;
/** With tp_printk, whose lines name no task, each piece waits for its line to leave the UART. */
const PRINTED_PIECE_GAP_US = 20 * US_PER_MS;

export interface Mapping {
  address: number;
  bytes: number;
  label?: string;
  /** Who mapped it. */
  process?: string;
  writable?: boolean;
  /** Null when only its unmapping was seen. */
  mappedUs: number | null;
  unmappedUs: number | null;
  line?: number;
}

/** What lies, or lay, at and around a faulting address. */
export interface Surroundings {
  holds: Mapping | null;
  held: Mapping | null;
  below: Mapping | null;
  above: Mapping | null;
  /** False when the capture has no mappings of this address space, so that null means "unknown". */
  mappingsKnown: boolean;
  /**
   * Set when these buffers may not be in the address space that faulted.
   *
   * - `process`: the fault names no process, and only one was followed.
   * - `processes`: it names none, and several were.
   * - `device`: several devices use these addresses, and the trace does not tell them apart.
   */
  doubt?: 'process' | 'processes' | 'device';
}

interface Placed extends Mapping {
  mmu: Fault['mmu'];
  space: string | null;
}

type Place = Pick<Placed, 'mmu' | 'space' | 'address'>;
type Fault = EventOf<'mmu.fault'>;

/** Follows mmu.map and mmu.unmap events in order, to tell which buffer a fault concerns. */
export class MappingHistory {
  private readonly mapped = new Map<string, Placed>();
  private unmapped: Placed[] = [];
  /** By task, the traced buffer that it mapped last, which its next piece may continue. */
  private readonly growing = new Map<string | undefined, { mapping: Placed; timeUs: number }>();
  private overlaidCount = 0;

  map(event: EventOf<'mmu.map'>): void {
    const { timeUs, mmu, space, address, bytes, label, process, writable, line } = event;
    if (this.joinPiece(event)) return;
    const fields = { mmu, space, address, bytes, label, process, writable, line };
    const mapping = { ...fields, mappedUs: timeUs, unmappedUs: null };
    this.add(mapping);
    if (isTraced(mapping)) remember(this.growing, process, { mapping, timeUs });
  }

  unmap(event: EventOf<'mmu.unmap'>): void {
    const { timeUs, mmu, space, address, bytes, line } = event;
    const ended = this.removeAt(event, bytes);
    for (const mapping of ended) this.keepOutside(mapping, address, address + bytes);
    const end = { unmappedUs: timeUs, line };
    if (ended.every(isTraced)) {
      // However many pieces a buffer was mapped in, it is unmapped whole.
      this.unmapped.push({ mappedUs: null, ...ended[0], mmu, space, address, bytes, ...end });
    } else {
      this.unmapped.push(...ended.map((mapping) => ({ ...mapping, ...end })));
    }
    for (const mapping of ended) {
      if (this.growing.get(mapping.process)?.mapping === mapping)
        this.growing.delete(mapping.process);
    }
    if (this.unmapped.length > 2 * MAX_UNMAPPED) this.unmapped = this.unmapped.slice(-MAX_UNMAPPED);
  }

  /** The events that bring a new history to this state, for a cut's snapshot. */
  events(): BenchEvent[] {
    // A fault is laid to the last buffer that covered its address, so one of each place will do.
    const byPlace = new Map(this.unmapped.map((one) => [`${keyOf(one)} ${one.bytes}`, one]));
    const lastOfPlace = new Set(byPlace.values());
    const past = this.unmapped.filter((one) => lastOfPlace.has(one));
    return [...past, ...this.mapped.values()].flatMap(eventsOf);
  }

  /** Ask when the fault arrives. */
  surroundingsOf(fault: Fault): Surroundings {
    const { address } = fault;
    const covers = (mapping: Mapping) => mapping.address <= address && address < endOf(mapping);
    const known = this.mappingsAt(fault);
    const doubt = doubtAbout(fault, known);
    const candidates = doubt ? withoutHolders(known, covers) : known;
    const mapped = candidates.filter(({ unmappedUs }) => unmappedUs === null);
    const nearest = (distanceTo: (mapping: Mapping) => number) => {
      const near = mapped.filter((one) => distanceTo(one) >= 0 && distanceTo(one) < BORDER_BYTES);
      return near.sort((a, b) => distanceTo(a) - distanceTo(b))[0] ?? null;
    };
    return {
      holds: mapped.findLast(covers) ?? null,
      held: candidates.findLast((one) => one.unmappedUs !== null && covers(one)) ?? null,
      below: nearest((mapping) => address - endOf(mapping)),
      above: nearest((mapping) => mapping.address - address - 1),
      mappingsKnown: known.length > 0,
      ...(doubt && { doubt }),
    };
  }

  /** Copies of the mappings that the fault may concern, past ones included, as they were then. */
  private mappingsAt(fault: Fault): Placed[] {
    const all = [...this.unmapped, ...this.mapped.values()].filter((one) => mayConcern(one, fault));
    // The crash that follows a System MMU fault is its last news, and may come by another clock.
    if (fault.mmu !== 'mali') return all.map((mapping) => ({ ...mapping }));
    // A GPU fault can arrive after the unmappings with which its program then exited.
    return all
      .filter(({ mappedUs }) => (mappedUs ?? -Infinity) <= fault.timeUs)
      .map((mapping) => {
        const wasMapped = (mapping.unmappedUs ?? Infinity) > fault.timeUs;
        return { ...mapping, unmappedUs: wasMapped ? null : mapping.unmappedUs };
      });
  }

  /** The DMA layer maps each physically contiguous piece of a buffer by itself. */
  private joinPiece(piece: EventOf<'mmu.map'>): boolean {
    const last = this.growing.get(piece.process);
    if (!last || !isTraced(piece) || piece.address !== endOf(last.mapping)) return false;
    const bytes = last.mapping.bytes + piece.bytes;
    const gapUs = piece.process ? PIECE_GAP_US : PRINTED_PIECE_GAP_US;
    const isPrompt = piece.timeUs - last.timeUs <= gapUs;
    if (!isPrompt || last.mapping.address % alignmentOf(bytes) !== 0) return false;
    last.mapping.bytes = bytes;
    last.timeUs = piece.timeUs;
    return true;
  }

  private add(mapping: Placed): void {
    const key = keyOf(mapping);
    const earlier = this.mapped.get(key);
    // The same address may be in use in another device's space.
    if (earlier && isTraced(earlier) && !isExynosDrmAddress(earlier.address)) {
      remember(this.mapped, `${key} ${++this.overlaidCount}`, earlier);
    }
    this.mapped.set(key, mapping);
  }

  /** Removes the mapping with just these bounds or, failing that, all that overlap them. */
  private removeAt(place: Place, bytes: number): Placed[] {
    const key = keyOf(place);
    const latest = this.mapped.get(key);
    if (latest?.bytes === bytes) {
      this.mapped.delete(key);
      return [latest];
    }
    const overlapping = [...this.mapped].filter(([, mapping]) => {
      const overlaps = mapping.address < place.address + bytes && place.address < endOf(mapping);
      return overlaps && sharesSpace(mapping, place);
    });
    const exact = overlapping.find(
      ([, one]) => one.address === place.address && one.bytes === bytes,
    );
    const ended = exact ? [exact] : overlapping;
    for (const [endedKey] of ended) this.mapped.delete(endedKey);
    return ended.map(([, mapping]) => mapping);
  }

  private keepOutside(mapping: Placed, start: number, end: number): void {
    const before = { ...mapping, bytes: start - mapping.address };
    const after = { ...mapping, address: end, bytes: endOf(mapping) - end };
    for (const part of [before, after]) if (part.bytes > 0) this.add(part);
  }
}

export function endOf(mapping: Mapping): number {
  return mapping.address + mapping.bytes;
}

function eventsOf({ mappedUs, unmappedUs, ...fields }: Placed): BenchEvent[] {
  const { mmu, space, address, bytes, line } = fields;
  const events: BenchEvent[] = [];
  if (mappedUs !== null) events.push({ type: 'mmu.map', timeUs: mappedUs, ...fields });
  if (unmappedUs !== null) {
    events.push({ type: 'mmu.unmap', timeUs: unmappedUs, line, mmu, space, address, bytes });
  }
  return events;
}

function keyOf({ mmu, space, address }: Place): string {
  return `${mmu} ${space} ${address}`;
}

/** From the iommu tracepoints, which name neither a device nor a buffer. */
function isTraced({ mmu, space, label }: Place & Pick<Mapping, 'label'>): boolean {
  return mmu === 'sysmmu' && space === null && label === undefined;
}

function alignmentOf(bytes: number): number {
  return Math.min(2 ** Math.ceil(Math.log2(bytes)), PAGE_BYTES << MAX_IOVA_ALIGN_ORDER);
}

/** A source that names no address space could mean any of them. */
function sharesSpace(a: Place, b: Place): boolean {
  return a.mmu === b.mmu && (a.space === null || b.space === null || a.space === b.space);
}

function mayConcern(mapping: Placed, fault: Fault): boolean {
  const isAnotherDevices =
    isTraced(mapping) && isExynosDrmDevice(fault.device) && !isExynosDrmAddress(mapping.address);
  return sharesSpace(mapping, fault) && !isAnotherDevices;
}

function doubtAbout(fault: Fault, known: Placed[]): Surroundings['doubt'] {
  if (fault.space !== null || !known.length) return undefined;
  if (fault.mmu === 'mali') {
    return new Set(known.map(({ space }) => space)).size > 1 ? 'processes' : 'process';
  }
  const isShared = (one: Placed) => isTraced(one) && !isExynosDrmAddress(one.address);
  return !isExynosDrmAddress(fault.address) && known.some(isShared) ? 'device' : undefined;
}

/** Where the address is mapped, it did not fault: that buffer, and its space, are somebody else's. */
function withoutHolders(known: Placed[], covers: (mapping: Mapping) => boolean): Placed[] {
  const holders = known.filter((one) => one.unmappedUs === null && covers(one));
  const spaces = new Set(holders.map(({ space }) => space).filter((space) => space !== null));
  return known.filter((one) => !holders.includes(one) && !spaces.has(one.space!));
}
