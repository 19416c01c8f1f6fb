import { expect, test } from 'vitest';
import { BoardStart } from '#core/analysis/likeness/board-start';
import { made } from '#test/support/events';

const HELD = [{ page: 0, pages: 99 }];
const AREA = { name: 'reserved', basePfn: 0x1000, pages: 1024 };

function reportOf(events) {
  const start = new BoardStart({ kernel: '6.1.0' });
  for (const event of events) start.add(event);
  return start.report;
}

const source = (name, present, detail) => ({
  type: 'source',
  timeUs: 0,
  source: name,
  present,
  detail,
});

test("the board's report is joined with the pages of the opening snapshot", () => {
  const report = { kernel: '6.12.1', systemMmu: true, cmaAreas: [AREA] };
  const opening = [made.area(), made.snapshot(HELD), { type: 'board.report', timeUs: 0, report }];
  expect(reportOf(opening)).toEqual({ ...report, cmaAreas: [{ ...AREA, held: HELD }] });
});

test.each([
  ['a request', [made.alloc(0, 0x1100, 8), made.snapshot(HELD)]],
  ['a step', [made.step(0), made.snapshot(HELD)]],
  ['time', [made.snapshot(HELD, 5)]],
])('a snapshot that follows %s is an outcome, and is not taken', (_, events) => {
  expect(reportOf([made.area(), ...events]).cmaAreas).toEqual([AREA]);
});

test.each([
  [source('gpu-jobs', true, 'gpu_scheduler and lima tracepoints'), { gpu: { driver: 'lima' } }],
  [source('gpu-jobs', true, '/sys/kernel/debug/mali/profiling'), { gpu: { driver: 'vendor' } }],
  [source('gpu-jobs', false, 'No Mali driver is bound: enable the GPU'), { gpu: 'absent' }],
  [source('gpu-jobs', false, 'Build the kernel with CONFIG_FTRACE'), {}],
  [source('iommu-trace', false, 'Use CONFIG_EXYNOS_IOMMU on Linux 3.13'), { systemMmu: false }],
  [source('iommu-trace', true, 'iommu tracepoints'), {}],
])('a capture with no report tells what its sources prove: %j', (event, told) => {
  expect(reportOf([event])).toEqual({ kernel: '6.1.0', ...told });
});
