import { expect, test } from 'vitest';
import { runQuery } from '#core/presentation/queries/index';
import { made, modelOf } from '#test/support/events';

const whole = { fromUs: 0, toUs: 100, widthPx: 100 };

const fragmented = [
  made.area(),
  made.snapshot([{ page: 0, pages: 64, owner: 'atomic pool' }]),
  made.alloc(10, 0x1100, 256, { owner: 'a', latencyUs: 30 }),
  made.alloc(20, 0x1200, 256, { owner: 'b', latencyUs: 50 }),
  made.release(30, 0x1100, 256),
  made.alloc(40, null, 512),
];

test('a failure is recorded with the free space of that moment', () => {
  const { rows } = runQuery(modelOf(fragmented), 'cmaFailures', { offset: 0, limit: 5 });
  expect(rows).toMatchObject([{ pages: 512, freePages: 704, largestFreePages: 448 }]);
});

test('the page map names the owners of a past moment', () => {
  const ownersAt = (timeUs) =>
    runQuery(modelOf(fragmented), 'cmaMap', { timeUs }).runs.map((run) => run.owner);
  expect(ownersAt(25)).toEqual(['atomic pool', 'a', 'b']);
  expect(ownersAt(30)).toEqual(['atomic pool', 'b']);
});

test('a board with only meminfo shows held and movable pages together, and no zeros for the rest', () => {
  const unknown = { usedPages: null, lentPages: null, largestFreePages: null };
  const model = modelOf([
    { type: 'cma.usage', timeUs: 5, area: '*', totalPages: 8192, idlePages: 8000, ...unknown },
  ]);
  const names = ['cmaUsedPages', 'cmaLargestFreePages', 'cmaNotIdlePages'];
  expect(runQuery(model, 'series', { names, ...whole })).toEqual([
    null,
    null,
    { timesUs: [5], values: [192] },
  ]);
  expect(runQuery(model, 'cmaFigures', {})).toMatchObject({ pages: 8192, peakPages: null });
});

test('a trace that began in mid-life never shows less than nothing held', () => {
  const model = modelOf([made.release(1, 0x1000, 16), made.alloc(2, 0x1400, 8)]);
  expect(runQuery(model, 'series', { names: ['cmaUsedPages'], ...whole })[0].values).toEqual([
    0, 8,
  ]);
  expect(runQuery(model, 'cmaMap', { timeUs: 2 })).toMatchObject({
    basePfn: 0x1400,
    largestFreePages: null,
  });
});

test('a failure that names its area belongs to the unnamed area of the boot message', () => {
  const model = modelOf([made.area({ area: null }), made.alloc(1, null, 2048)]);
  expect(runQuery(model, 'cmaFigures', {})).toMatchObject({
    pages: 1024,
    failures: 1,
    requests: null,
  });
});

test('a second boot in one log follows the first', () => {
  const line = (timeUs) => ({ type: 'log.line', timeUs, text: '' });
  expect(modelOf([line(0), line(9e6), line(0), line(1e6)]).log.map((row) => row.timeUs)).toEqual([
    0, 9e6, 9e6, 10e6,
  ]);
});

test('a buffer lists those who hold it at the cursor', () => {
  const hold = (type, timeUs, kind, holder) => ({ type, timeUs, buffer: 1, kind, holder });
  const model = modelOf([
    {
      type: 'buffer.create',
      timeUs: 1,
      buffer: 1,
      label: 'frame',
      kind: 'exynos',
      bytes: 4096,
      pfn: null,
    },
    hold('buffer.hold', 1, 'handle', 'app: handle 1'),
    hold('buffer.hold', 2, 'fd', 'fd shared'),
    hold('buffer.drop', 3, 'handle', 'app: handle 1'),
    { type: 'buffer.free', timeUs: 4, buffer: 1 },
  ]);
  const holdersAt = (timeUs) => {
    const { rows } = runQuery(model, 'buffers', { timeUs, filter: '', offset: 0, limit: 9 });
    return rows.map((row) => row.holders.map(({ kind }) => kind));
  };
  expect([0, 2, 3, 4].map(holdersAt)).toEqual([[], [['handle', 'fd']], [['fd']], []]);
});

test('a lane shows single jobs when they fit, and shares of time when they do not', () => {
  const jobs = Array.from({ length: 1000 }, (_, index) =>
    made.job(10 * index + 10, 4, { waitUs: 2 }),
  );
  const model = modelOf(jobs);
  const [near] = runQuery(model, 'jobLanes', { fromUs: 0, toUs: 20, widthPx: 100 });
  const [far] = runQuery(model, 'jobLanes', { fromUs: 0, toUs: 10_000, widthPx: 4 });
  expect(near.jobs[0]).toMatchObject({ startUs: 6, runUs: 4, waitUs: 2 });
  expect(far).toEqual({ unit: 'gp', running: [0.4, 0.4, 0.4, 0.4], waiting: [0.2, 0.2, 0.2, 0.2] });
});

test.each([
  ['ppmmu1', 'pp1'],
  ['Mali-400 MMU for PP 1', 'pp1'],
  ['Mali_PP1_MMU', 'pp1'],
  ['Mali-400 MMU for PP', 'pp0'],
  ['gpmmu', 'gp'],
  ['Mali_GP_MMU', 'gp'],
])('a fault on %s is matched to the job that ran on %s', (unit, expected) => {
  const jobs = ['gp', 'pp0', 'pp1'].map((name) => made.job(100, 50, { unit: name }));
  const model = modelOf([made.fault(70, 0, { unit }), ...jobs]);
  expect(runQuery(model, 'fault', { index: 0 }).job.unit).toBe(expected);
});
