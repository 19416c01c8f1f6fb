/** Physical pages in a row. */
export interface Segment {
  pfn: number;
  pages: number;
}

/** Memory from any allocator, with the way to give it back. */
export interface Allocation {
  /** In the order of the buffer's bytes. */
  readonly segments: readonly Segment[];
  /** Whether it lies in a CMA area. */
  readonly isCma: boolean;
  free(): void;
}

/** The smallest n for which 2^n pages hold this many. */
export function orderOf(pages: number): number {
  return pages <= 1 ? 0 : 32 - Math.clz32(pages - 1);
}

export function isContiguous(segments: readonly Segment[]): boolean {
  return segments.every(({ pfn }, index) => {
    const previous = segments[index - 1];
    return !previous || previous.pfn + previous.pages === pfn;
  });
}
