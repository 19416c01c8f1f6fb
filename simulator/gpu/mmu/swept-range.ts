import { bytesToPages, PAGE_BYTES } from '#core/units';
import type { Access, PageTables } from './page-tables';

/** An access that the MMU refuses, and how far through its job the core is by then. */
export interface Denial {
  address: number;
  access: Access;
  progress: number;
}

/** Memory that a core goes through from end to end, as its job's progress goes from 0 to 1. */
export class SweptRange {
  /** The tables' generation in which every page was last found good. */
  private goodGeneration = -1;

  constructor(
    readonly address: number,
    readonly bytes: number,
    readonly access: Access,
  ) {}

  /** The first access to fail between two points of progress. Always pass the same tables. */
  firstDenial(tables: PageTables, from: number, to: number): Denial | null {
    if (this.bytes === 0 || this.goodGeneration === tables.generation) return null;
    if (this.firstDeniedAddress(tables, 0, 1) === null) {
      this.goodGeneration = tables.generation;
      return null;
    }
    const address = this.firstDeniedAddress(tables, from, to);
    if (address === null) return null;
    const progress = Math.max(from, (address - this.address) / this.bytes);
    return { address, access: this.access, progress };
  }

  private firstDeniedAddress(tables: PageTables, from: number, to: number): number | null {
    const firstPage = Math.floor((this.address + this.bytes * from) / PAGE_BYTES);
    const endPage = bytesToPages(this.address + this.bytes * to);
    const page = tables.firstDeniedPage(firstPage, endPage, this.access);
    return page === null ? null : Math.max(this.address, page * PAGE_BYTES);
  }
}
