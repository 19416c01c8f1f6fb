import { describe, expect, test } from 'vitest';
import { runQuery } from '#core/presentation/queries/index';
import { overviewOf } from '#core/presentation/queries/overview';
import { MixedParser } from '#core/reading/mixed-parser';
import { Reconciler } from '#core/reading/reconcile/reconciler';
import { MIN_WAITING_REPORTS } from '#core/reading/reconcile/report-matcher';
import { diagnose } from '#test/core/analysis/diagnosis/support';
import { made, modelOf, reconcile } from '#test/support/events';
import { parse } from '../support';

const eventsOf = (...lines) => parse(lines, (onEvent) => new MixedParser(onEvent));
const failuresOf = (model) => runQuery(model, 'cmaFailures', { offset: 0, limit: 9 }).rows;
const areasOf = (model) => model.cma.areas.map((area) => [area.name, area.failures.length]);

const GREETING = '[    0.000000] Booting Linux on physical CPU 0x900';
const reserved = (mib, base) => `[    0.000000] cma: Reserved ${mib} MiB at ${base}`;
const FAILED =
  '[    9.000000] cma: cma_alloc: reserved: alloc failed, req-size: 600 pages, ret: -12';
const FAULT =
  '[   12.000020] exynos-sysmmu 11e20000.sysmmu: 11c00000.fimd: PAGE FAULT occurred at 0x20100000';
const LOG = [GREETING, reserved(32, '0x7b000000'), FAILED, FAULT];
const TRACE = [
  '# tracer: nop',
  ' app-41 [000] ..... 8.000000: cma_alloc_finish: name=reserved pfn=0x7b100 page=c1 count=7000 align=8',
  ' app-41 [000] ..... 8.999000: cma_alloc_start: name=reserved count=600 align=8',
  ' app-41 [000] ..... 9.000010: cma_alloc_finish: name=reserved pfn=0x0 page=00000000 count=600 align=8',
  ' app-41 [000] ..... 11.000000: unmap: IOMMU: iova=0x0000000020100000 size=4096 unmapped_size=4096',
  ' <idle>-0 [000] d.h.. 12.000000: io_page_fault: IOMMU:exynos4-fb 11c00000.fimd iova=0x0000000020100000 flags=0x0000',
];

describe.each([
  ['a log and then its trace', [...LOG, ...TRACE], ['log', 'trace']],
  ['a trace and then its log', [...TRACE, ...LOG], ['trace', 'log']],
])('%s', (_, lines, reportedBy) => {
  const events = eventsOf(...lines);

  test('give one area, and one failure with what both say', () => {
    const model = modelOf(events);
    expect(overviewOf(model).cmaAreas).toEqual([{ name: 'reserved', pages: 8192 }]);
    expect(failuresOf(model)).toMatchObject([
      { error: 'ENOMEM', alignOrder: 8, latencyUs: 1010, task: 'app-41', reportedBy, boot: 1 },
    ]);
    expect(runQuery(model, 'cmaFigures', {})).toMatchObject({ requests: 2, peakPages: 7000 });
  });

  test("give one fault, with the log's unit and the trace's mappings", () => {
    expect(modelOf(events).faults.records).toMatchObject([
      { fault: { unit: '11e20000.sysmmu', reportedBy }, surroundings: { held: { bytes: 4096 } } },
    ]);
    expect(diagnose(events).findings()).toContainEqual(
      expect.objectContaining({ kind: 'fault.use-after-free' }),
    );
  });

  test('pass through the stage a second time unchanged', () => {
    expect(reconcile(reconcile(events))).toEqual(reconcile(events));
  });

  test('are told apart in a capture that does not name its sources', () => {
    const unmarked = events.map(({ reportedBy, ...event }) => event);
    expect(reconcile(unmarked)).toEqual(reconcile(events));
  });
});

describe('after a reboot with another cma=', () => {
  test.each([
    ['another base', [GREETING, reserved(128, '0x6a000000')]],
    ['the same base', [GREETING, reserved(128, '0x70000000')]],
    ['no greeting', [...Array(6).fill('[ 1.000000] usb: hello'), reserved(128, '0x6a000000')]],
  ])('and %s, a failure goes to the new area', (_, secondBoot) => {
    const model = modelOf(eventsOf(GREETING, reserved(32, '0x70000000'), ...secondBoot, FAILED));
    expect(model.cma.areas.map(({ pages, failures }) => [pages, failures.length])).toEqual([
      [32768, 1],
      [8192, 0],
    ]);
  });

  test('the latest area keeps the name', () => {
    const first = [GREETING, reserved(32, '0x70000000'), FAILED];
    const second = [GREETING, reserved(128, '0x6a000000')];
    expect(areasOf(modelOf(eventsOf(...first, ...second)))).toEqual([
      ['reserved', 0],
      ['reserved (32 MiB at 0x70000000)', 1],
    ]);
    expect(areasOf(modelOf(eventsOf(...first, ...second, ...first)))).toEqual([
      ['reserved', 2],
      ['reserved (128 MiB at 0x6a000000)', 0],
    ]);
  });

  test('a trace is not paired with the boot before', () => {
    const model = modelOf(eventsOf(...LOG, GREETING, reserved(32, '0x7b000000'), ...TRACE));
    expect(failuresOf(model).map(({ boot }) => boot)).toEqual([1, 2]);
  });
});

const logged = (timeUs) => made.alloc(timeUs, null, 600, { alignOrder: null, error: 'EBUSY' });
const traced = (timeUs) => made.alloc(timeUs, null, 600, { error: 'unknown' });

test('a rate-limited log adds to the failure that is nearest in time', () => {
  const model = modelOf([traced(1e6), traced(1.5e6), traced(2e6), logged(1.6e6)]);
  expect(failuresOf(model).map(({ error }) => error)).toEqual(['unknown', 'EBUSY', 'unknown']);
});

test('a storm that fills the log is paired in full', () => {
  const times = Array.from({ length: MIN_WAITING_REPORTS + 50 }, (_, index) => index * 100);
  const events = reconcile([...times.map(logged), ...times.map(traced)]);
  expect(events.filter(({ type }) => type === 'cma.alloc')).toHaveLength(times.length);
});

test('two reports in one batch become one event, and a late one an update', () => {
  const reconciler = new Reconciler();
  expect(reconciler.addBatch([traced(1), logged(2), traced(3)])).toMatchObject([
    { timeUs: 1, error: 'EBUSY', reportedBy: ['trace', 'log'] },
    { timeUs: 3, error: 'unknown', reportedBy: ['trace'] },
  ]);
  expect(reconciler.addBatch([logged(4)])).toMatchObject([
    { type: 'cma.alloc-update', index: 1, error: 'EBUSY' },
  ]);
});

test('a busy range that both report counts once', () => {
  const model = modelOf(
    eventsOf(
      '[    9.000000] alloc_contig_range: [7b500, 7b758) PFNs busy',
      ' app-41 [000] ..... 9.000010: cma_alloc_busy_retry: name=reserved pfn=0x7b500 page=c1 count=600 align=8',
      FAILED,
    ),
  );
  expect(model.cma.areas).toMatchObject([{ name: 'reserved', traffic: { busyRetries: 1 } }]);
});

test("the simulator's events are its own", () => {
  const events = reconcile([traced(1), made.fault(2, 0)], 'simulated');
  expect(events.map(({ reportedBy }) => reportedBy)).toEqual([['simulator'], ['simulator']]);
});
