import { IntegerSet, NONE } from './integer-set';

/** Lets an allocator keep its own index of the holes. Ends are exclusive. */
export interface HoleObserver {
  added(start: number, end: number): void;
  removed(start: number, end: number): void;
}

/** The free stretches of a range of pages. It starts with none, and merges those that touch. */
export class HoleSet {
  private readonly starts: IntegerSet;
  private readonly ends: IntegerSet;

  constructor(
    private readonly pages: number,
    private readonly observer: HoleObserver,
  ) {
    this.starts = new IntegerSet(pages);
    this.ends = new IntegerSet(pages);
  }

  /** The start of the first hole that begins at or after this page, or NONE. */
  nextStart(page: number): number {
    return this.starts.atOrAfter(page);
  }

  endOf(start: number): number {
    return this.ends.atOrAfter(start + 1);
  }

  /** The start of the hole that holds this page, or NONE. */
  startAround(page: number): number {
    if (page >= this.pages) return NONE;
    const start = this.starts.atOrBefore(page);
    return start !== NONE && this.endOf(start) > page ? start : NONE;
  }

  take(page: number, pages: number): void {
    const start = this.startAround(page);
    const end = this.endOf(start);
    if (start === NONE || pages < 1 || page + pages > end) {
      throw new Error(`${pages} pages at ${page} are not free`);
    }
    this.remove(start, end);
    if (start < page) this.add(start, page);
    if (page + pages < end) this.add(page + pages, end);
  }

  give(page: number, pages: number): void {
    let end = page + pages;
    const inRange = page >= 0 && pages >= 1 && end <= this.pages;
    const before = inRange ? this.starts.atOrBefore(end - 1) : NONE;
    const beforeEnd = before === NONE ? NONE : this.endOf(before);
    if (!inRange || beforeEnd > page) throw new Error(`${pages} pages at ${page} are not in use`);

    if (this.nextStart(end) === end) {
      const afterEnd = this.endOf(end);
      this.remove(end, afterEnd);
      end = afterEnd;
    }
    if (beforeEnd === page) this.remove(before, page);
    this.add(beforeEnd === page ? before : page, end);
  }

  private add(start: number, end: number): void {
    this.starts.add(start);
    this.ends.add(end);
    this.observer.added(start, end);
  }

  private remove(start: number, end: number): void {
    this.starts.delete(start);
    this.ends.delete(end);
    this.observer.removed(start, end);
  }
}
