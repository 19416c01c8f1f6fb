import { expect, test } from 'vitest';
import { csvCell, CsvWriter } from '#core/presentation/export/csv';

test.each([
  ['=cmd|"/c calc"!A0', `"'=cmd|""/c calc""!A0"`],
  ['  +1', `"'  +1"`],
  ['@SUM(A1)', `"'@SUM(A1)"`],
  ['-----[ cut here ]', `"'-----[ cut here ]"`],
  ['a;=1+1', `"a;'=1+1"`],
  ['two\nlines, one cell', '"two\nlines, one cell"'],
  [-12, '-12'],
  [null, ''],
  [[{ page: 1 }], '"[{""page"":1}]"'],
])('%j stays text or a number in a spreadsheet', (value, cell) => {
  expect(csvCell(value)).toBe(cell);
});

test('the columns of release 0.1.0 keep their places', () => {
  let text = '';
  new CsvWriter((written) => (text += written), ['cma.busy', 'cma.reserve-failed']);
  expect(text).toBe('origin,timeUs,type,line,area,pfn,pages,bytes,reason,reportedBy\r\n');
});
