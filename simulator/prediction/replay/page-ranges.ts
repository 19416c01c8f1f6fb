import type { PageRun } from '#core/formats/events/memory';
import { partitionPoint } from '#core/base/partition-point';

/** Pages in a row that belong to `id`, starting `offsetPages` into what it was first given. */
export interface Part extends PageRun {
  id: number;
  offsetPages: number;
}

/** Says whose each page is, where pages may be taken over or given up in any pieces. */
export class PageRanges {
  /** Ascending and disjoint. */
  private readonly parts: Part[] = [];

  /** The parts that lie in a range, cut to it. */
  within({ page, pages }: PageRun): Part[] {
    const [first, end] = this.span(page, pages);
    return this.parts.slice(first, end).map((part) => cut(part, page, page + pages));
  }

  /** The stretches of a range that are nobody's. */
  vacantIn(range: PageRun): PageRun[] {
    const vacant: PageRun[] = [];
    let page = range.page;
    for (const part of [...this.within(range), { page: range.page + range.pages, pages: 0 }]) {
      if (part.page > page) vacant.push({ page, pages: part.page - page });
      page = part.page + part.pages;
    }
    return vacant;
  }

  /** @returns What lay there before. */
  assign({ page, pages }: PageRun, id = 0): Part[] {
    return this.replace(page, pages, [{ page, pages, id, offsetPages: 0 }]);
  }

  /** @returns What lay there. */
  vacate({ page, pages }: PageRun): Part[] {
    return this.replace(page, pages, []);
  }

  private replace(page: number, pages: number, added: Part[]): Part[] {
    if (pages <= 0) return [];
    const [first, end] = this.span(page, pages);
    const touched = this.parts.slice(first, end);
    const below = touched.slice(0, 1).map((part) => cut(part, -Infinity, page));
    const above = touched.slice(-1).map((part) => cut(part, page + pages, Infinity));
    const kept = [...below, ...added, ...above].filter((part) => part.pages > 0);
    this.parts.splice(first, end - first, ...kept);
    return touched.map((part) => cut(part, page, page + pages));
  }

  private span(page: number, pages: number): [number, number] {
    const { parts } = this;
    return [
      partitionPoint(parts.length, (index) => parts[index]!.page + parts[index]!.pages <= page),
      partitionPoint(parts.length, (index) => parts[index]!.page < page + pages),
    ];
  }
}

function cut(part: Part, fromPage: number, endPage: number): Part {
  const page = Math.max(part.page, fromPage);
  const pages = Math.min(part.page + part.pages, endPage) - page;
  return { page, pages, id: part.id, offsetPages: part.offsetPages + page - part.page };
}
