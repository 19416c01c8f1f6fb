import { describe, expect, test } from 'vitest';
import { holderLines } from '#core/analysis/holders-text';
import { MIB, PAGE_BYTES } from '#core/base/units';
import { Leftovers } from '#core/analysis/cut/leftovers';
import { eventSchema } from '#core/formats/events/index';
import { runQuery } from '#core/presentation/queries/index';
import { TraceParser } from '#core/reading/trace-parser';
import { parse } from '#test/core/reading/support';
import { made, modelOf, pipelineOf } from '#test/support/events';
import { scan, unscannedRecording } from '#test/support/holders';

const BASE = 0x1000;
const NAMES = { 10: 'camerad', 20: 'viewer' };
const opening = (runs = []) => [made.area(), made.snapshot(runs)];
const asks = (timeUs, page, pages, pid = 10) =>
  made.alloc(timeUs, page === null ? null : BASE + page, pages, {
    task: `${NAMES[pid]}-${pid}`,
    pid,
  });
const frees = (timeUs, page, pages) => made.release(timeUs, BASE + page, pages);
const heap = (id, pages, ...pids) => ({ id, pages, pids });

const resultOf = (events) => pipelineOf(events).summary.result();
const pagesOf = (events) =>
  resultOf(events).cmaHolders?.map(({ process, bytes }) => `${process} ${bytes / PAGE_BYTES}`);

describe('without a scan', () => {
  test('an old recording gives the askers at its failure', () => {
    const result = resultOf(unscannedRecording('leak-until-failure'));
    expect(result.cmaHolders).toEqual([
      { process: 'thumbd', pid: 543, bytes: 17_297_408 },
      { process: 'compositor', pid: 542, bytes: 2 * 900 * PAGE_BYTES },
      { process: 'camerad', pid: 541, bytes: 6 * MIB },
      { process: 'player', pid: 544, bytes: 6 * MIB },
    ]);
    expect(result.cmaHeld).toMatchObject({ moment: 'last-failure', foundBy: 'requests' });
    expect(result.cmaHeld.unaccountedBytes).toBe(82 * PAGE_BYTES);
    expect(holderLines(result).slice(0, 2)).toEqual([
      'CMA at the last failure: processes held 35.5 MiB, going by who asked for it',
      '  16.5 MiB  thumbd (pid 543)',
    ]);
  });

  test("threads count for their process, and the kernel's own for no process", () => {
    const line = (task, tgid, pfn) =>
      `${task} (${tgid}) [000] ..... 1.000000: cma_alloc_finish: name=reserved pfn=0x${pfn} page=e7f01000 count=4 align=2`;
    const lines = [
      line('decoder-12', '     10', 1000),
      line('player-10', '     10', 1004),
      line('kworker/0:1-5', '      5', 1008),
      line('young-30', '-------', 1010),
    ];
    const events = parse(lines, (onEvent) => new TraceParser(onEvent));
    expect(pagesOf(events)).toEqual(['player 8', 'young 4']);
    expect(resultOf(events).cmaHeld).toMatchObject({
      kernelBytes: 4 * PAGE_BYTES,
      unaccountedBytes: null,
    });
  });

  test.each([
    ['a log of failures', [made.alloc(1, null, 8)]],
    ['pages held from before', opening([{ page: 0, pages: 64 }])],
    ['a workload', [asks(1, 0, 8), made.alloc(2, BASE + 8, 8, { owner: 'frame-1' })]],
    ['a scan that could not look', [scan(1, {}, [], { limits: ['Log in as root.'] })]],
  ])('nothing is claimed of %s', (_, events) => {
    expect(resultOf(events)).not.toHaveProperty('cmaHolders');
  });
});

describe('with scans', () => {
  const start = [...opening(), scan(0, {}, [])];

  test('a scan that saw everything may find nobody', () => {
    expect(pagesOf(start)).toEqual([]);
  });

  test('a buffer counts for the process that it was passed to, until it is released', () => {
    const passed = [
      ...start,
      asks(1, 0, 8),
      asks(2, 8, 4),
      scan(3, NAMES, [heap('a', 8, 20), heap('b', 4, 10)]),
    ];
    expect(pagesOf(passed)).toEqual(['viewer 8', 'camerad 4']);
    expect(pagesOf([...passed, frees(4, 0, 8)])).toEqual(['camerad 4']);
  });

  test('a shared buffer is in each row, and once in the total', () => {
    const events = [
      ...opening([{ page: 0, pages: 20 }]),
      scan(0, NAMES, [heap('a', 8, 10, 20), { ...heap('b', 2), user: 'a driver' }]),
    ];
    expect(pagesOf(events)).toEqual(['camerad 8', 'viewer 8']);
    const { processBytes, sharedBytes, kernelBytes, unaccountedBytes } = resultOf(events).cmaHeld;
    const pages = [processBytes, sharedBytes, kernelBytes, unaccountedBytes].map(
      (bytes) => bytes / PAGE_BYTES,
    );
    expect(pages).toEqual([8, 8, 2, 10]);
  });

  test('a buffer from before the recording goes when pages of its size are released', () => {
    const events = [
      made.area(),
      scan(0, NAMES, [heap('a', 8, 10), heap('b', 4, 20)]),
      frees(1, 64, 8),
    ];
    expect(pagesOf(events)).toEqual(['viewer 4']);
  });

  test('a buffer that is released while the scan runs is not brought back', () => {
    const late = scan(5, NAMES, [heap('a', 8, 10)], { durationUs: 3 });
    const old = [heap('old', 2, 20)];
    const events = [made.area(), scan(0, NAMES, old), asks(1, 0, 8), frees(4, 0, 8)];
    expect(pagesOf([...events, { ...late, buffers: [...old, ...late.buffers] }])).toEqual([
      'viewer 2',
    ]);
    expect(pagesOf([...start, ...events.slice(2), late])).toEqual([]);
  });

  test('a failure keeps what its asker held, with what the next scan finds to have changed hands', () => {
    const events = [
      ...[...start, asks(1, 0, 8), asks(2, 8, 16), asks(3, null, 900), frees(4, 8, 16)],
      ...[scan(5, NAMES, [heap('a', 8, 20)]), frees(6, 0, 8), scan(7, {}, [])],
    ];
    expect(pagesOf(events)).toEqual(['camerad 16', 'viewer 8']);
  });

  test("pages that no scan finds stay with their asker while it runs, and are then a driver's", () => {
    const events = [...start, asks(1, 0, 8), scan(2, NAMES, [])];
    expect(pagesOf(events)).toEqual(['camerad 8']);
    const ended = resultOf([...events, scan(3, {}, [])]);
    expect([ended.cmaHolders, ended.cmaHeld.kernelBytes]).toEqual([[], 8 * PAGE_BYTES]);
  });

  test('a second mapping of a buffer is no second buffer', () => {
    const mappings = ['a', 'b'].map((id) => ({ ...heap(id, 8, 10), isDoubtful: true }));
    expect(pagesOf([...start, asks(1, 0, 8), scan(2, NAMES, mappings)])).toEqual(['camerad 8']);
  });

  test('a cut knows the holders that the whole capture does', () => {
    const dropped = [
      ...[...opening([{ page: 64, pages: 32 }]), scan(0, NAMES, [heap('old', 32, 20)])],
      ...[
        asks(1, 0, 8),
        asks(2, 8, 2),
        scan(3, NAMES, [heap('old', 32, 20), heap('a', 8, 20), heap('b', 2, 10)]),
      ],
      ...[frees(4, 8, 2), asks(5, 16, 4)],
    ];
    const leftovers = new Leftovers();
    for (const event of structuredClone(dropped)) leftovers.add(event);
    const snapshot = leftovers.snapshot(6).map((event) => eventSchema.parse(event));
    expect(pagesOf(snapshot)).toEqual(['viewer 40', 'camerad 4']);
    expect(pagesOf([...snapshot, frees(7, 0, 8)])).toEqual(['viewer 32', 'camerad 4']);
  });
});

describe('in the window', () => {
  const buffers = [{ pfn: BASE, pages: 256, pids: [20] }, heap('a', 256, 10), heap('b', 70, 10)];
  const model = modelOf([
    ...opening([{ page: 0, pages: 582 }]),
    ...[scan(0, NAMES, buffers), asks(5, 640, 100), frees(9, 0, 256)],
  ]);

  test("the table has each holder's growth at the cursor", () => {
    const rowsAt = (timeUs) =>
      runQuery(model, 'cmaHolders', { timeUs }).rows.map((row) => {
        return [row.process, row.bytes / PAGE_BYTES, row.growthBytes / PAGE_BYTES];
      });
    expect(rowsAt(1)).toEqual([
      ['camerad', 326, 0],
      ['viewer', 256, 0],
    ]);
    expect(rowsAt(9)).toEqual([['camerad', 426, 100]]);
  });

  test('the page map has a colour for each process, and says which places it guessed', () => {
    const { runs } = runQuery(model, 'cmaMap', { timeUs: 6 });
    expect(
      runs.map((run) => [run.pfn - BASE, run.owner, run.colour, !!run.isPlaceGuessed]),
    ).toEqual([
      [0, 'viewer-20', 6, false],
      [256, 'camerad-10', 3, true],
      [512, 'camerad-10', 3, true],
      [640, 'camerad-10', 3, false],
    ]);
  });
});
