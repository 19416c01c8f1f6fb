import { bytesToPages, PAGE_BYTES } from '#core/base/units';
import type { Access, PageTables } from './page-tables';

/** An access that the MMU refuses, and how far through its job the core is by then. */
export interface Denial {
  address: number;
  access: Access;
  progress: number;
}

/** Memory that a core goes through from end to end, as its job's progress goes from 0 to 1. */
export class SweptRange {
  private readonly firstPage: number;
  private readonly endPage: number;
  /** The tables' generation in which every page was last known good. Like a TLB, it spares walks. */
  private goodGeneration = -Infinity;

  constructor(
    readonly address: number,
    readonly bytes: number,
    readonly access: Access,
  ) {
    this.firstPage = Math.floor(address / PAGE_BYTES);
    this.endPage = bytesToPages(address + bytes);
  }

  /** The first access to fail between two points of progress. Always pass the same tables. */
  firstDenial(tables: PageTables, from: number, to: number): Denial | null {
    if (this.goodGeneration === tables.generation || this.isAllGood(tables)) return null;
    const { bytes, access } = this;
    const fromPage = Math.floor((this.address + bytes * from) / PAGE_BYTES);
    const page = tables.firstDeniedPage(fromPage, bytesToPages(this.address + bytes * to), access);
    if (page === null) return null;
    const address = Math.max(this.address, page * PAGE_BYTES);
    return { address, access, progress: Math.max(from, (address - this.address) / bytes) };
  }

  private isAllGood(tables: PageTables): boolean {
    const { firstPage, endPage } = this;
    const isGood =
      this.bytes === 0 ||
      tables.isIntactSince(this.goodGeneration, firstPage, endPage) ||
      tables.firstDeniedPage(firstPage, endPage, this.access) === null;
    if (isGood) this.goodGeneration = tables.generation;
    return isGood;
  }
}
