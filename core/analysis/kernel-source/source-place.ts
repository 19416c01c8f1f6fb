/** A line of the user's kernel tree. */
export interface SourcePlace {
  /** From the top of the tree: "mm/cma.c". */
  file: string;
  line: number;
  /** Known for the frames of a backtrace. */
  function?: string;
}

/** Where one line of a log comes from. */
export interface LineSource {
  /**
   * `message`: the calls that can print the line, the likeliest first.
   * `frame`: the code at a backtrace's address, and then the callers into which it was inlined.
   * `named`: the place that a WARN or BUG names itself.
   */
  kind: 'message' | 'frame' | 'named';
  places: SourcePlace[];
  /** Why there is no place. */
  problem?: string;
}

export interface SourceExcerpt {
  firstLine: number;
  lines: string[];
}

/** "mm/cma.c:497", as editors and terminals take it. */
export function formatPlace({ file, line }: SourcePlace): string {
  return `${file}:${line}`;
}
