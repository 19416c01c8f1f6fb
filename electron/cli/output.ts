import { escapeControlsInJson, replaceControls } from '#core/base/text/control-characters';

export const EXIT_CHECK_FAILED = 1;
export const EXIT_IMPOSSIBLE = 2;

/** Text from a board or a file must not steer the user's terminal, so all output passes here. */
export function print(text = ''): void {
  process.stdout.write(`${replaceControls(text)}\n`);
}

/** For people only: with --json, standard output holds one document and nothing else. */
export function printNote(text: string): void {
  process.stderr.write(`${replaceControls(text)}\n`);
}

export function printJson(document: unknown): void {
  process.stdout.write(`${escapeControlsInJson(JSON.stringify(document, null, 2))}\n`);
}

/** Columns of numbers are aligned to the right. */
export function printTable(headings: string[], rows: string[][]): void {
  const columns = headings.map((heading, column) => {
    const cells = rows.map((row) => row[column] ?? '');
    const width = cells.reduce((most, cell) => Math.max(most, cell.length), heading.length);
    return { width, isNumeric: cells.every((cell) => /^([\d,.]+( ?\S+)?)?$/.test(cell)) };
  });
  for (const row of [headings, ...rows]) {
    const cells = columns.map(({ width, isNumeric }, column) => {
      const cell = row[column] ?? '';
      return isNumeric ? cell.padStart(width) : cell.padEnd(width);
    });
    print(cells.join('  ').trimEnd());
  }
}
