import { expect, test } from 'vitest';
import { readPinReport } from '#electron/board/collectors/cma/pin-report';

test.each([
  ['400', 'free', false],
  ['0', 'free', false],
  ['5828', 'anonymous', false],
  ['483c', 'shmem', false],
  ['82c', 'file', false],
  ['12c', 'file', true],
  ['80000002c', 'file', true],
  ['80', 'kernel', false],
])('the flags %s are those of a page that is %s', (flags, use, isUnderIo) => {
  expect(readPinReport([`page 6b400 ${flags}`]).stuckPages).toEqual([
    { pfn: 0x6b400, use, isUnderIo, mappedBy: [] },
  ]);
});

test("what waits in the agent's pipes makes no suspect of a recorded command", () => {
  const { stuckPages, suspects } = readPinReport([
    'page 10 5828',
    ...['process 1 0 origen-probe', 'pipe a1 8'],
    ...['process 2 0 my viewer', 'pipe a1 8'],
    ...['process 3 0 camerad', 'maps 10 0', 'maps 10 0', 'pipe b2 30', 'pipe b2 30', 'vmpin 4 0'],
  ]);
  expect(stuckPages[0].mappedBy).toEqual([3]);
  expect(suspects).toEqual([
    { pid: 1, process: 'origen-probe', unreadPipeBytes: 8, pinnedBytes: 0, isWorkload: true },
    { pid: 2, process: 'my viewer', unreadPipeBytes: 0, pinnedBytes: 0 },
    { pid: 3, process: 'camerad', unreadPipeBytes: 48, pinnedBytes: 4096 },
  ]);
});

test('only the record of page_owner that covers a page is kept for it', () => {
  const record = (pfn, name) => [
    `Page allocated via order 1, mask 0x8(__GFP_MOVABLE), pid 7, tgid 7 (${name}), ts 9 ns`,
    `PFN ${pfn} type Movable Block 0 type CMA Flags 0x0()`,
    ` ${name}_fault+0x4/0x10`,
    '',
  ];
  const lines = ['page 11 5828', 'page 20 5828', ...record(16, 'right'), ...record(34, 'wrong')];
  expect(readPinReport(lines).stuckPages.map(({ allocation }) => allocation)).toEqual([
    { task: 'right-7', frames: ['right_fault'] },
    undefined,
  ]);
});
