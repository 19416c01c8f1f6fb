import { describe, expect, test } from 'vitest';
import { bootBoard, simulate } from '../support';
import { DRIVERS, gpuProfile, scene, startOf } from './support';

const statusesOf = (jobs) => jobs.map(({ unit, status }) => `${unit} ${status}`);

test('lima shows one job a pipe, and counts the wait for the GP', () => {
  const [gp, pp, ...rest] = simulate([scene()], gpuProfile('lima')).of('gpu.job');
  expect([gp.unit, pp.unit, rest]).toEqual(['gp', 'pp', []]);
  expect(pp).toMatchObject({ job: 2, frame: 0, task: 'app', status: 'done' });
  expect(pp.waitUs).toBeCloseTo(gp.runUs);
  expect(pp.coreRunsUs).toHaveLength(4);
  expect(Math.max(...pp.coreRunsUs)).toBe(pp.runUs);
});

test('the vendor driver shows a job on each core', () => {
  const [gp, ...pps] = simulate([scene()], gpuProfile('vendor', { ppCount: 3 })).of('gpu.job');
  expect(pps.map(({ unit }) => unit).sort()).toEqual(['pp0', 'pp1', 'pp2']);
  for (const pp of pps) {
    expect(pp).toMatchObject({ job: 2, waitUs: 0 });
    expect(startOf(pp)).toBeCloseTo(gp.timeUs);
  }
});

describe.each(DRIVERS)('%s', (driver) => {
  const run = (steps, gpu = {}) => simulate(steps, gpuProfile(driver, gpu));
  const heavy = { vsync: false, fragmentCost: 20, frames: 4 };

  test("the GP works on the next frame during this one's PP job, and no core does two things", () => {
    const jobs = run([scene({ ...heavy, variation: 0.5 })]).of('gpu.job');
    const nextGp = jobs.find(({ unit, frame }) => unit === 'gp' && frame === 1);
    expect(nextGp.timeUs).toBeLessThan(jobs.find(({ unit }) => unit !== 'gp').timeUs);
    const freeUs = {};
    for (const job of jobs) {
      expect(startOf(job)).toBeGreaterThanOrEqual((freeUs[job.unit] ?? 0) - 1e-6);
      freeUs[job.unit] = job.timeUs;
    }
  });

  test('a high priority passes those that wait, but not the job that runs', () => {
    const start = (client, priority) =>
      scene({ ...heavy, frames: 1, background: true, client, priority });
    const steps = [start('a', 'low'), start('b', 'low'), start('c', 'normal'), start('d', 'high')];
    const tasks = run(steps).of('gpu.frame');
    expect(tasks.map(({ task }) => task)).toEqual(['a', 'd', 'c', 'b']);
  });

  test('the heap doubles until the lists fit, once for the scene', () => {
    const fields = { frames: 2, cpuMs: 30, vertices: 100_000, heapBytes: '32K' };
    const { of } = run([scene(fields)]);
    const pieces = of('buffer.create').filter(({ label }) => label === 'app heap');
    expect(pieces.map(({ bytes }) => bytes >> 10)).toEqual([32, 32, 64, 128, 256, 512]);
    const [first, second] = of('gpu.job').filter(({ unit }) => unit === 'gp');
    expect(first.runUs).toBeGreaterThan(second.runUs + 500);
    if (driver === 'lima') return expect(first.stalledUs).toBeUndefined();
    expect(first.runUs - first.stalledUs).toBeCloseTo(second.runUs, -2);
    expect(second.stalledUs).toBe(0);
  });

  test('a heap that cannot grow ends the GP job, and the frame with it', () => {
    const { of } = run([scene({ vertices: 100_000, heapBytes: '32K', maxHeapBytes: '100K' })]);
    expect(statusesOf(of('gpu.job'))).toEqual(['gp out-of-memory']);
    expect([of('gpu.frame'), of('gpu.timeout')]).toEqual([[], []]);
  });

  test('the watchdog kills a job that is slow but moving', () => {
    const { of } = run([scene({ fragmentCost: 2000 })], { jobTimeoutMs: 700 });
    expect(of('gpu.job').at(-1).status).toBe('timeout');
    expect(of('gpu.job').at(-1).runUs / 1000).toBeCloseTo(700, -1);
  });

  test.each(['vertex', 'fragment'])('an endless %s shader costs one frame', (stage) => {
    const { of } = run([scene({ frames: 4, endlessShader: { stage, frame: 1 } })]);
    const killed = of('gpu.job').filter(({ status }) => status !== 'done');
    expect(killed).toHaveLength(driver === 'vendor' && stage === 'fragment' ? 4 : 1);
    for (const job of killed) {
      expect(job).toMatchObject({ frame: 1, status: driver === 'lima' ? 'timeout' : 'hang' });
      expect(job.runUs / 1000).toBeCloseTo(500, -1);
    }
    expect(of('gpu.frame').map(({ frame }) => frame)).toEqual([0, 2, 3]);
  });
});

test("the vendor driver's watchdog pauses for a new heap, which has a second to arrive", () => {
  const statusAfter = (value) => {
    const timing = { gpuHeapUserUs: { value, origin: 'assumed' } };
    const profile = gpuProfile('vendor', { jobTimeoutMs: 200 }, { timing });
    return simulate([scene({ heapBytes: '64K' })], profile).of('gpu.job')[0];
  };
  expect(statusAfter(900_000).status).toBe('done');
  expect(statusAfter(1_100_000)).toMatchObject({ status: 'out-of-memory', stalledUs: 1e6 });
});

test.each([
  ['lima', '6.8', 500],
  ['lima', '6.9', 10_000],
  ['vendor', '3.7', 900_000],
  ['vendor', '3.8', 5000],
])("%s's watchdog on Linux %s is %i ms", (driver, version, ms) => {
  const { board } = bootBoard(gpuProfile(driver, {}, { kernel: { version } }));
  expect(board.gpu.readings.settings.jobTimeoutMs).toBe(ms);
});
