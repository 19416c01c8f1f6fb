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
  expect(text).toBe('origin,timeUs,type,line,area,pfn,pages,bytes,reason,reportedBy,requester\r\n');
});

test('every column that was ever released keeps its place', () => {
  const released = `
    origin timeUs type line area basePfn pages isDefault bytes reason runs alignOrder pfn error
    latencyUs owner task busyRetries migratedPages fellBack freePages totalPages freeRuns usedPages
    lentPages idlePages largestFreePages buffer label kind holder unit runUs waitUs job frame status
    stalledUs busWaitUs frameUs missedVsyncs mhz mmu space address writable access accessUnreliable
    device pageTableBase walk text level untimed version model commandLine message symbol stage
    detail driver outcome index op summary handle cmaUsedPages cmaPage durationUs variant verified
    skipped source present lostEvents cause reportedBy isAreaAssumed step coreRunsUs runFrom crtc on
    timeline pool process caveat report events unreadKinds damaged`
    .trim()
    .split(/\s+/);
  let text = '';
  new CsvWriter((written) => (text += written));
  expect(text.trimEnd().split(',').slice(0, released.length)).toEqual(released);
});
