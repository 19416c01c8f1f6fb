import type { EventOf } from '../../formats/events';
import { MIB } from '../../base/units';

/** How many past mappings are remembered. A stale access follows its unmapping closely. */
const MAX_UNMAPPED = 4096;
/** Further from a buffer than this, an address no longer borders it. */
const BORDER_BYTES = MIB;

export interface Mapping {
  address: number;
  bytes: number;
  label?: string;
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
  /** False when the capture has no mappings of this MMU at all, so that null means "unknown". */
  mappingsKnown: boolean;
}

interface Placed extends Mapping {
  mmu: string;
  space: string | null;
}

type Place = Pick<Placed, 'mmu' | 'space' | 'address'>;

/** Follows mmu.map and mmu.unmap events in order, to tell which buffer a fault concerns. */
export class MappingHistory {
  private readonly mapped = new Map<string, Placed>();
  private unmapped: Placed[] = [];

  map({ timeUs, mmu, space, address, bytes, label, writable, line }: EventOf<'mmu.map'>): void {
    const mapping = { mmu, space, address, bytes, label, writable, line };
    this.mapped.set(keyOf(mapping), { ...mapping, mappedUs: timeUs, unmappedUs: null });
  }

  unmap(event: EventOf<'mmu.unmap'>): void {
    const { timeUs, mmu, space, address, bytes, line } = event;
    const exact = this.mapped.get(keyOf(event));
    const ended = exact?.bytes === bytes ? [exact] : this.overlapping(event, bytes);
    for (const mapping of ended) {
      this.mapped.delete(keyOf(mapping));
      this.keepOutside(mapping, address, address + bytes);
      this.unmapped.push({ ...mapping, unmappedUs: timeUs, line });
    }
    if (!ended.length) {
      this.unmapped.push({ mmu, space, address, bytes, line, mappedUs: null, unmappedUs: timeUs });
    }
    if (this.unmapped.length > 2 * MAX_UNMAPPED) this.unmapped = this.unmapped.slice(-MAX_UNMAPPED);
  }

  /** Ask when the fault arrives, before any later mapping. */
  surroundingsOf(fault: EventOf<'mmu.fault'>): Surroundings {
    const { address } = fault;
    const mapped = [...this.mapped.values()].filter((mapping) => sharesSpace(mapping, fault));
    const unmapped = this.unmapped.filter((mapping) => sharesSpace(mapping, fault));
    const covers = (mapping: Mapping) => mapping.address <= address && address < endOf(mapping);
    const nearest = (distanceTo: (mapping: Mapping) => number) => {
      const near = mapped.filter((one) => distanceTo(one) >= 0 && distanceTo(one) < BORDER_BYTES);
      return near.sort((a, b) => distanceTo(a) - distanceTo(b))[0] ?? null;
    };
    return {
      holds: mapped.findLast(covers) ?? null,
      held: unmapped.findLast(covers) ?? null,
      below: nearest((mapping) => address - endOf(mapping)),
      above: nearest((mapping) => mapping.address - address - 1),
      mappingsKnown: mapped.length + unmapped.length > 0,
    };
  }

  private overlapping(place: Place, bytes: number): Placed[] {
    return [...this.mapped.values()].filter((mapping) => {
      const overlaps = mapping.address < place.address + bytes && place.address < endOf(mapping);
      return overlaps && sharesSpace(mapping, place);
    });
  }

  private keepOutside(mapping: Placed, start: number, end: number): void {
    const before = { ...mapping, bytes: start - mapping.address };
    const after = { ...mapping, address: end, bytes: endOf(mapping) - end };
    for (const part of [before, after]) if (part.bytes > 0) this.mapped.set(keyOf(part), part);
  }
}

export function endOf(mapping: Mapping): number {
  return mapping.address + mapping.bytes;
}

function keyOf({ mmu, space, address }: Place): string {
  return `${mmu} ${space} ${address}`;
}

/** A source that names no address space could mean any of them. */
function sharesSpace(a: Place, b: Place): boolean {
  return a.mmu === b.mmu && (a.space === null || b.space === null || a.space === b.space);
}
