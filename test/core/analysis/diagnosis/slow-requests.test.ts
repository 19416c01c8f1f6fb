import { expect, test } from 'vitest';
import { TraceParser } from '#core/reading/trace-parser';
import { parse } from '#test/core/reading/support';
import { made } from '#test/support/events';
import { diagnose, findingsOf } from './support';

const MS = 1000;
const served = (fromMs, toMs, task, fields = {}) =>
  made.alloc(toMs * MS, 0x1000, 16, { latencyUs: (toMs - fromMs) * MS, task, ...fields });
const ran = (fromMs, toMs, task, leaves, { cpu = 0, waitMs = 0 } = {}) => ({
  type: 'cpu.run',
  timeUs: toMs * MS,
  runUs: (toMs - fromMs) * MS,
  waitUs: waitMs * MS,
  ...{ cpu, task, leaves },
});
const slowOf = (events) => findingsOf(events).find(({ kind }) => kind === 'cma.slow');

test('quick requests have no finding, and a slow one is only a note', () => {
  expect(findingsOf([served(0, 99, 'player-1')])).toEqual([]);
  expect(diagnose([served(0, 900, 'player-1')]).conclude().verdict.outcome).toBe('clear');
});

test('time that the input does not account for gets no cause', () => {
  const slow = slowOf([served(0, 700, 'player-1', { migratedPages: 0 })]);
  expect(slow).toMatchObject({ subject: 'reserved', confidence: 'possible' });
  expect(slow.cause).toBeUndefined();
  expect(slow.explanation).toContain('100% in ways that the input does not show');
  expect(slow.explanation).toContain('nothing was migrated');
});

test("a trace's request is split into the lock, retries and migration", () => {
  const area = 'name=reserved pfn=0x6b000 page=5c0ffee0 count=16 align=4';
  const lines = [
    ['camerad-2', 0, 'cma_alloc_start: name=reserved count=16 align=4'],
    ['player-1', 10, 'cma_alloc_start: name=reserved count=16 align=4'],
    ['camerad-2', 60, `cma_alloc_finish: ${area} errorno=0`],
    ['player-1', 70, 'mm_migrate_pages_start: mode=MIGRATE_SYNC reason=contig_range'],
    ['player-1', 160, `cma_alloc_busy_retry: ${area}`],
    ['player-1', 200, 'mm_migrate_pages_start: mode=MIGRATE_SYNC reason=contig_range'],
    [
      'player-1',
      500,
      'mm_migrate_pages: nr_succeeded=16 nr_failed=0 mode=MIGRATE_SYNC reason=contig_range',
    ],
    ['player-1', 510, `cma_alloc_finish: ${area} errorno=0`],
  ].map(([task, ms, text]) => `${task} [000] ..... ${(5 + ms / 1000).toFixed(6)}: ${text}`);
  const slow = slowOf(parse(lines, (onEvent) => new TraceParser(onEvent)));
  expect(slow).toMatchObject({ cause: 'migration', subject: 'reserved' });
  expect(slow.explanation).toContain('60% migrating or dropping movable pages; 20% retrying');
  expect(slow.explanation).toContain("10% waiting for the area's lock, chiefly behind camerad");
});

test('a request that found no hole kept nobody waiting', () => {
  const refused = { ...served(200, 290, 'camerad-2'), pfn: null, error: 'ENOMEM' };
  expect(slowOf([refused, served(0, 300, 'player-1')]).cause).toBeUndefined();
  expect(slowOf([{ ...refused, triedPfn: 1 }, served(0, 300, 'player-1')])).toMatchObject({
    cause: 'lock',
    subject: 'camerad',
  });
});

test('time without a CPU is put down to the task that had it, also within a migration', () => {
  const slow = slowOf([
    ran(0, 10, 'player-1', 'runnable'),
    ran(0, 290, 'innocent-4', 'sleeping', { cpu: 1 }),
    ran(10, 290, 'audiod-3', 'sleeping'),
    served(0, 300, 'player-1', { migrationDelayUs: 0, migrationUs: 300 * MS }),
    ran(290, 310, 'player-1', 'sleeping', { waitMs: 280 }),
  ]);
  expect(slow).toMatchObject({ cause: 'preempted', subject: 'audiod' });
});

test.each([
  [280, { cause: 'preempted', subject: 'audiod' }],
  [0, { cause: 'blocked', subject: 'reserved' }],
])("a wait for another CPU's worker, which waited %i ms for that CPU", (waitMs, expected) => {
  const slow = slowOf([
    ran(0, 10, 'player-1', 'blocked'),
    ran(0, 290, 'audiod-3', 'sleeping', { cpu: 1 }),
    ran(290, 291, 'kworker/1:0-20', 'sleeping', { cpu: 1, waitMs }),
    served(0, 300, 'player-1'),
    ran(291, 310, 'player-1', 'sleeping'),
  ]);
  expect(slow).toMatchObject(expected);
});

test('a task whose last run is not reported is not taken to have waited until the end', () => {
  const slow = slowOf([ran(0, 10, 'player-1', 'runnable'), served(0, 300, 'player-1')]);
  expect(slow.cause).toBeUndefined();
});

test("another boot's request never held the lock", () => {
  const events = [served(200, 290, 'camerad-2'), { type: 'boot.begin', timeUs: 0 }];
  expect(slowOf([...events, served(0, 300, 'player-1')]).cause).toBeUndefined();
});

test('retries are put down to the process that pins the pages', () => {
  const page = { pfn: 7, use: 'anonymous', isUnderIo: false, mappedBy: [2] };
  const slow = slowOf([
    {
      type: 'cma.busy',
      timeUs: 290 * MS,
      area: 'reserved',
      pfn: 1,
      pages: 16,
      requester: 'player-1',
    },
    served(0, 300, 'player-1', { busyRetries: 1, stuckPfns: [7] }),
    {
      ...{
        type: 'cma.pins',
        timeUs: 400 * MS,
        area: 'reserved',
        isTraced: true,
        stuckPages: [page],
      },
      suspects: [{ pid: 2, process: 'camerad', unreadPipeBytes: 1, pinnedBytes: 0 }],
    },
  ]);
  expect(slow).toMatchObject({ cause: 'retries', subject: 'camerad' });
});
