import { expect, test } from 'vitest';
import { pipelineOf } from '#test/support/events';

function summarise(...events) {
  const whole = events.map((event) => ({ timeUs: 0, area: null, pfn: null, ...event }));
  return pipelineOf(whole).summary.result();
}

const logged = { type: 'cma.alloc', pages: 600, alignOrder: null, error: 'EBUSY' };
const traced = { ...logged, alignOrder: 8, error: 'unknown' };

test('has every key when nothing happened', () => {
  expect(summarise({ ...traced, error: null })).toEqual({
    cmaRegions: [],
    cmaFailures: [],
    faults: [],
    gpuTimeouts: 0,
    panics: 0,
    gpuJobs: {},
    frames: null,
    fenceWaitUs: null,
    vsyncWaitUs: null,
    cmaRequests: expect.objectContaining({ count: 1, failed: 0 }),
    silentSources: [],
  });
});

test('counts a failure once when the log and the trace both report it', () => {
  const failure = { pages: 600, errno: -16 };
  expect(summarise(traced, logged).cmaFailures).toEqual([failure]);
  expect(summarise(logged, logged, traced, traced).cmaFailures).toEqual([failure, failure]);
  expect(summarise(logged, { ...traced, timeUs: 60e6 }).cmaFailures).toEqual([
    failure,
    { pages: 600, errno: null },
  ]);
});

test('counts a fault once, with the direction that the log gives', () => {
  const fault = { type: 'mmu.fault', mmu: 'sysmmu', address: 0x1000, access: 'read' };
  expect(summarise(fault, { ...fault, kind: 'PAGE', access: null }).faults).toEqual([
    { mmu: 'sysmmu', address: '0x1000', access: null },
  ]);
});

test('lists an area once, however many boots reserve it', () => {
  const area = { type: 'cma.area', basePfn: 0x1ff800, pages: 2048 };
  expect(summarise(area, area).cmaRegions).toEqual([{ base: '0x1ff800000', bytes: 8 << 20 }]);
});

test('averages jobs by unit', () => {
  const job = (unit, runUs) => ({ type: 'gpu.job', unit, runUs });
  expect(summarise(job('pp', 10), job('gp', 1), job('pp', 20)).gpuJobs).toEqual({
    gp: { count: 1, meanRunUs: 1 },
    pp: { count: 2, meanRunUs: 15 },
  });
});
