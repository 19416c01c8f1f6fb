/** Commit messages and the kernel's mailing lists keep to this many columns. */
export const MAIL_COLUMNS = 72;

const NUMBER_WITH_UNIT = /^([\d,.]+( ?\S+)?)?$/;

/** Breaks between words only. Later lines are indented as far as `firstPrefix` is long. */
export function wrap(text: string, firstPrefix: string, width: number): string[] {
  const lines: string[] = [];
  let line = firstPrefix;
  for (const word of text.split(/\s+/)) {
    if (line.length > firstPrefix.length && line.length + word.length > width) {
      lines.push(line.trimEnd());
      line = ' '.repeat(firstPrefix.length);
    }
    line += `${word} `;
  }
  return [...lines, line.trimEnd()];
}

/** Columns of numbers are aligned to the right. The rows are read twice, first for their widths. */
export function* tableLines(headings: string[], rows: () => Iterable<string[]>): Generator<string> {
  const columns = headings.map((heading) => ({ width: heading.length, isNumeric: true }));
  for (const row of rows()) {
    columns.forEach((column, index) => {
      const cell = row[index] ?? '';
      column.width = Math.max(column.width, cell.length);
      column.isNumeric &&= NUMBER_WITH_UNIT.test(cell);
    });
  }
  const lineOf = (row: string[]) => {
    const cells = columns.map(({ width, isNumeric }, index) => {
      const cell = row[index] ?? '';
      return isNumeric ? cell.padStart(width) : cell.padEnd(width);
    });
    return cells.join('  ').trimEnd();
  };
  yield lineOf(headings);
  for (const row of rows()) yield lineOf(row);
}
