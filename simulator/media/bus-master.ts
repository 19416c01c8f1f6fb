import type { MasterNames } from '#core/formats/exynos4-masters';
import { PAGE_BYTES } from '#core/base/units';
import type { Machine } from '../engine/machine';
import type { DmaSpace } from './dma-space';
import type { PhysicalMemory } from './physical-memory';
import { panicOnFault, type Fault } from './sysmmu/fault-report';

export interface ByteAccess {
  read(address: number, into: Uint8Array): void;
  write(address: number, from: Uint8Array): void;
}

type Access = Fault['access'];

/** A device's way to memory. Every page goes through its System MMU, if the board has one. */
export class BusMaster implements ByteAccess {
  constructor(
    private readonly machine: Machine,
    private readonly memory: PhysicalMemory,
    readonly names: MasterNames,
    readonly space: DmaSpace,
  ) {}

  read(address: number, into: Uint8Array): void {
    this.forEachPage(address, into.length, 'read', (physical, done, bytes) => {
      const page = this.bytesAt(physical, bytes);
      if (page) into.set(page, done);
      else into.fill(0, done, done + bytes);
    });
  }

  write(address: number, from: Uint8Array): void {
    this.forEachPage(address, from.length, 'write', (physical, done, bytes) => {
      this.bytesAt(physical, bytes)?.set(from.subarray(done, done + bytes));
    });
  }

  /** A read whose data goes nowhere that the simulator shows. */
  touch(address: number, bytes: number): void {
    this.forEachPage(address, bytes, 'read', () => {});
  }

  private bytesAt(physical: number, bytes: number): Uint8Array | undefined {
    const start = physical % PAGE_BYTES;
    return this.memory.pageAt(Math.floor(physical / PAGE_BYTES))?.subarray(start, start + bytes);
  }

  private forEachPage(
    start: number,
    totalBytes: number,
    access: Access,
    visit: (physical: number, doneBytes: number, bytes: number) => void,
  ): void {
    for (let done = 0; done < totalBytes;) {
      // Addresses have 32 bits, and wrap.
      const address = (start + done) >>> 0;
      const bytes = Math.min(totalBytes - done, PAGE_BYTES - (address % PAGE_BYTES));
      visit(this.translate(address, access), done, bytes);
      done += bytes;
    }
  }

  private translate(address: number, access: Access): number {
    const { pageTable, name: space } = this.space;
    if (!pageTable) return address;
    const found = pageTable.translate(address);
    if (found && (found.writable || access === 'read')) return found.physical;
    panicOnFault(this.machine, {
      ...this.names,
      space,
      address,
      access,
      kind: found ? 'AW ACCESS PROTECTION' : 'PAGE',
      pageTableBase: pageTable.base,
      walk: pageTable.walk(address),
    });
  }
}
