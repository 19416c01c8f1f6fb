import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareCaptures } from '#core/analysis/compare/compare';
import { totalOf } from '#core/analysis/what-if/twin-score';
import { eventSchema } from '#core/formats/events/index';
import { withOverrides } from '#core/formats/profile/overrides';
import { Random } from '#simulator/engine/random';
import { made, modelOf } from '#test/support/events';
import { shippedProfile, simulate, workloadOf } from '../../support';
import { follow } from './support';

const lima = withOverrides(shippedProfile('origen-mainline'), { gpuMhz: 267 });
const scene = {
  op: 'gpu.scene',
  heapBytes: '1M',
  frames: 50,
  width: 1024,
  height: 600,
  fragmentCost: 8,
};
const SECOND_US = 1_000_000;

/** One PP job a second, none of which waits. */
function jobsOf(count, runUsOf, fields = {}) {
  return Array.from({ length: count }, (_, index) => {
    const runUs = runUsOf(index);
    return made.job(index * SECOND_US + runUs, runUs, { unit: 'pp', waitUs: 0, ...fields });
  });
}

test("a job's own outcome, and any later one, never changes what is predicted of it", () => {
  const workload = workloadOf([{ ...scene, client: 'game' }]);
  const demand = fc.constantFrom(
    { unit: 'gp', task: 'game', step: 0 },
    { unit: 'pp', task: 'game', step: 0 },
    { unit: 'pp', task: 'weston' },
  );
  const outcome = fc.record({
    runUs: fc.oneof(fc.integer({ min: 9000, max: 9900 }), fc.constant(9500), fc.nat(400_000)),
    waitUs: fc.nat(20_000),
    mhz: fc.constantFrom(160, 267),
    status: fc.constantFrom(undefined, 'done', 'done', 'fault'),
  });
  const jobs = fc.array(fc.tuple(demand, outcome, outcome), { minLength: 30, maxLength: 60 });

  function twinJobsOf(board, firstChanged) {
    const events = board.flatMap(([fields, first, second], index) => {
      const { runUs, waitUs, mhz, status } = index < firstChanged ? first : second;
      const queuedUs = index * 5000;
      return [
        { type: 'gpu.clock', timeUs: queuedUs, mhz },
        made.job(queuedUs + waitUs + runUs, runUs, { ...fields, waitUs, status }),
      ];
    });
    const shown = follow(events, { profile: lima, workload }).of('gpu.job');
    // What is labelled as the board's is no prediction, but the choice to label it is one.
    return shown.map((job) => (job.runFrom === 'board' ? { ...job, runUs: 0, timeUs: 0 } : job));
  }

  const sources = new Set();
  const property = fc.property(jobs, fc.nat(29), (board, fromEnd) => {
    const changed = board.length - 1 - fromEnd;
    const expected = twinJobsOf(board, Infinity).slice(0, changed + 1);
    expect(twinJobsOf(board, changed).slice(0, changed + 1)).toEqual(expected);
    sources.add(expected[changed].runFrom);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
  expect(sources).toEqual(new Set(['work', 'history', 'board']));
});

describe('from earlier jobs', () => {
  test.each([1, 2, 3])("jobs of random length are the board's, in no score (seed %i)", (seed) => {
    const random = new Random(seed);
    const board = jobsOf(1000, () => 1 + random.next() * 400_000);
    const { events, jobs, waits, unpredictedJobs } = follow(board);
    expect(unpredictedJobs).toBeGreaterThan(950);
    expect([totalOf(jobs), totalOf(waits)]).toEqual(Array(2).fill(1000 - unpredictedJobs));
    expect(events.at(-1).message).toMatch(/For [\d,]+ GPU jobs, .* leaves it out of the score/);

    const { gpu } = modelOf(events.map((event) => eventSchema.parse(event)));
    expect(gpu.lane('pp', 'board').length).toBe(unpredictedJobs);
    expect(new Set(events.flatMap(({ unit }) => unit ?? []))).toEqual(new Set(['pp']));
    expect(gpu.lane('pp')?.length ?? 0).toBe(totalOf(jobs));
  });

  test('a steady program is predicted from its fifth job on, and a stall costs one miss', () => {
    const random = new Random(1);
    const board = jobsOf(100, (index) => (index === 50 ? 90_000 : random.jitter(9000, 0.05)));
    const { jobs, unpredictedJobs, causes } = follow(board);
    expect([jobs, unpredictedJobs]).toEqual([{ right: 95, diverged: 1, knockOn: 0 }, 4]);
    expect(causes).toEqual([expect.stringContaining('other work')]);
  });

  test("a comparison counts the board's run times as jobs, and judges only the predicted", () => {
    const board = jobsOf(20, () => 9000);
    const { checks } = compareCaptures(modelOf(board), modelOf(follow(board).events));
    const ofJobs = checks.filter(({ name }) => name.startsWith('pp'));
    expect(ofJobs[0]).toMatchObject({ name: 'pp jobs', left: 20, right: 20 });
    expect(ofJobs.filter(({ name }) => name.includes("board's"))).toEqual([]);
  });

  test('each program, and each pass of a frame, has a history of its own', () => {
    const game = jobsOf(90, (index) => [2000, 500, 9000][index % 3], { task: 'game' });
    const weston = jobsOf(90, () => 700, { task: 'weston' });
    const later = (job) => ({ ...job, timeUs: job.timeUs + SECOND_US / 2 });
    const { jobs, unpredictedJobs } = follow(game.flatMap((job, at) => [job, later(weston[at])]));
    expect([jobs, unpredictedJobs]).toEqual([{ right: 170, diverged: 0, knockOn: 0 }, 10]);
  });

  test('a change of clock is named, and then followed', () => {
    const clock = (timeUs, mhz) => ({ type: 'gpu.clock', timeUs, mhz });
    const board = jobsOf(40, (index) => (index < 20 ? 1600 : 2670));
    const { jobs, causes } = follow([
      ...[clock(0, 267), ...board.slice(0, 20)],
      ...[clock(20 * SECOND_US, 160), ...board.slice(20)],
    ]);
    expect(causes).toEqual([expect.stringMatching(/^A lower clock: the GPU is at 160 MHz/)]);
    expect(jobs.right).toBe(33);
  });
});

describe("from a scene's work", () => {
  const workload = workloadOf([
    { ...scene, client: 'game', background: true },
    { ...scene, client: 'compositor', width: 512 },
  ]);

  test.each([
    ['lima', lima],
    ['the vendor driver', shippedProfile('origen-linaro-3.7')],
  ])('run times and queueing are predicted for two clients of %s', (_, profile) => {
    const board = simulate(workload, profile);
    const { jobs, waits, unpredictedJobs } = follow(board.events, { profile, workload });
    const count = board.of('gpu.job').length;
    expect(board.of('gpu.job').some(({ waitUs }) => waitUs > 3000)).toBe(true);
    expect([waits.right, unpredictedJobs]).toEqual([count, 0]);
    expect(jobs.right).toBeGreaterThan(0.95 * count);
  });

  test('a lower clock is marked once', () => {
    const board = simulate(workload, withOverrides(lima, { gpuMhz: 160 }));
    const { causes } = follow(board.events, { profile: lima, workload });
    expect(causes).toEqual([expect.stringMatching(/^A lower clock: the GPU is at 160 MHz/)]);
  });

  test('a profile with other times is marked, and earlier jobs then correct it', () => {
    const timing = { ...lima.timing, ppFragmentCycles: { value: 5, origin: 'assumed' } };
    const board = simulate(workload, { ...lima, timing });
    const { jobs, causes } = follow(board.events, { profile: lima, workload });
    expect(causes).toEqual([expect.stringContaining('Calibrate')]);
    expect(jobs.right).toBeGreaterThan(190);
  });
});

test('a wait on an idle GPU is marked, even for a job that was not predicted', () => {
  const { causes, waits } = follow([
    made.job(9000, 100, { waitUs: 8000 }),
    made.job(30000, 100, { waitUs: 8000 }),
  ]);
  expect(causes).toEqual([expect.stringContaining('a fence')]);
  expect(totalOf(waits)).toBe(0);
});
