import type { IBuffer, IMarker, Terminal } from '@xterm/xterm';

/** Every marker costs time at each scroll, so only some lines get one. */
const LINES_PER_ANCHOR = 50;
/** Cursor movements and our own notices put the count of lines out by less than this. */
const SEARCH_LINES = 300;
const COMPARED_CHARACTERS = 60;

/** Finds the console's numbered lines in the terminal, however they have wrapped and scrolled. */
export class LineFinder {
  private anchors: { line: number; marker: IMarker }[] = [];
  private cursorLine = 1;

  constructor(private readonly terminal: Terminal) {}

  /** Call when the terminal has taken in the output up to some point in this line. */
  noteCursor(line: number): void {
    this.cursorLine = line;
    if (line - (this.anchors.at(-1)?.line ?? 0) < LINES_PER_ANCHOR) return;
    this.anchors = this.anchors.filter(({ marker }) => !marker.isDisposed);
    if (this.terminal.buffer.active.type !== 'normal') return;
    this.anchors.push({ line, marker: this.terminal.registerMarker() });
  }

  reset(): void {
    for (const { marker } of this.anchors) marker.dispose();
    this.anchors = [];
    this.cursorLine = 1;
  }

  /** The rows that hold this line, or null once they have gone. The text confirms the count. */
  find(line: number, text: string): { row: number; rowCount: number } | null {
    const buffer = this.terminal.buffer.normal;
    const anchor = this.anchors.find((one) => one.line >= line && !one.marker.isDisposed);
    const anchorRow = anchor?.marker.line ?? buffer.baseY + buffer.cursorY;
    const starts = lineStarts(buffer);
    const linesBack = (anchor?.line ?? this.cursorLine) - line;
    const expected = starts.findLastIndex((row) => row <= anchorRow) - linesBack;
    if (expected < 0) return null;

    const wanted = withoutSpaces(text).slice(0, COMPARED_CHARACTERS);
    for (let distance = 0; distance <= SEARCH_LINES; distance++) {
      for (const index of [expected + distance, expected - distance]) {
        const row = starts[index];
        if (row === undefined) continue;
        const rowCount = (starts[index + 1] ?? buffer.length) - row;
        if (textOf(buffer, row, rowCount).includes(wanted)) return { row, rowCount };
      }
    }
    return null;
  }
}

function lineStarts(buffer: IBuffer): number[] {
  const rows = Array.from({ length: buffer.length }, (_, row) => row);
  return rows.filter((row) => !buffer.getLine(row)?.isWrapped);
}

function textOf(buffer: IBuffer, row: number, rowCount: number): string {
  const textOfRow = (_: unknown, index: number) => buffer.getLine(row + index)?.translateToString();
  return withoutSpaces(Array.from({ length: rowCount }, textOfRow).join(''));
}

/** Tabs, and spaces at a wrap, do not come back from the terminal as they went in. */
function withoutSpaces(text: string): string {
  return text.replace(/\s/g, '');
}
