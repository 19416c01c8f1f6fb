import { remember } from '#core/base/bounded-map';
import { alignUp, PAGE_BYTES } from '#core/base/units';
import type { EventSink } from '#core/formats/events/index';

const LIMA_BO_FLAG_HEAP = 1;

export interface GpuBuffer {
  bytes: number;
  /** The flags of the buffer's LIMA_GEM_CREATE. An imported buffer has none. */
  flags?: number;
  /** Known once the program has asked for it, as it must before a job can use the buffer. */
  address?: number;
}

/** "kmscube (pid 87)" */
export function nameOfProcess(name: string, pid: number): string {
  return `${name} (pid ${pid})`;
}

/** The GPU addresses of one open lima file. */
export class AddressSpace {
  private readonly placed = new Map<GpuBuffer, { address: number; bytes: number }>();

  constructor(
    readonly name: string,
    private readonly process: string,
    private readonly onEvent: EventSink,
  ) {}

  place(buffer: GpuBuffer, handle: number, address: number, timeUs: number): void {
    if (buffer.address !== undefined) return;
    buffer.address = address;
    const bytes = alignUp(buffer.bytes, PAGE_BYTES);
    // A buffer that lay here is gone, even if its release was not seen.
    for (const [other, range] of this.placed) {
      const overlaps = range.address < address + bytes && address < range.address + range.bytes;
      if (overlaps) this.unmap(other, timeUs);
    }
    this.placed.set(buffer, { address, bytes });
    const { name: space, process } = this;
    const label = `${kindOf(buffer)} ${handle}`;
    this.onEvent({ type: 'mmu.map', timeUs, mmu: 'mali', space, address, bytes, label, process });
  }

  unmap(buffer: GpuBuffer, timeUs: number): void {
    const range = this.placed.get(buffer);
    if (!range) return;
    this.placed.delete(buffer);
    this.onEvent({ type: 'mmu.unmap', timeUs, mmu: 'mali', space: this.name, ...range });
  }

  unmapAll(timeUs: number): void {
    for (const buffer of this.placed.keys()) this.unmap(buffer, timeUs);
  }
}

function kindOf({ flags }: GpuBuffer): string {
  if (flags === undefined) return 'imported GEM handle';
  return flags & LIMA_BO_FLAG_HEAP ? 'heap GEM handle' : 'GEM handle';
}

/** Gives each address space a name of its own, as a process may open the GPU more than once. */
export class AddressSpaces {
  private readonly countsByProcess = new Map<string, number>();

  constructor(private readonly onEvent: EventSink) {}

  open(process: string): AddressSpace {
    const count = (this.countsByProcess.get(process) ?? 0) + 1;
    remember(this.countsByProcess, process, count);
    const name = count === 1 ? process : `${process}, lima file ${count}`;
    return new AddressSpace(name, process, this.onEvent);
  }
}
