import { expect, test } from 'vitest';
import { frameRunTime } from '#simulator/gpu/run-time';
import { bootBoard, simulate, workloadOf } from '../support';
import { runStep } from '#simulator/run/steps/run-step';
import { alloc, DRIVERS, gpuProfile, scene } from './support';

const { timing } = gpuProfile('lima');
const load = { vertices: 50_000, overdraw: 2, vertexCost: 2, fragmentCost: 8, keepL2: false };
const work = { width: 1024, height: 600, textureBytes: 0, ...load };
const timeOf = (changes = {}, mhz = 267, ppCount = 4) =>
  frameRunTime({ ...work, ...changes }, mhz, ppCount, timing);

test("the simplest work runs at ARM's peak rates", () => {
  const { gpUs } = timeOf({ vertices: 3e6, vertexCost: 1 }, 275);
  expect(3e6 / gpUs).toBeCloseTo(30, 0);
  const { ppUs } = timeOf({ vertices: 0, overdraw: 1000, fragmentCost: 1, height: 608 }, 275);
  expect((1024 * 608 * 1000) / ppUs).toBeCloseTo(1100, -1);
});

test('each stage follows its own work, the clock, and for the PPs their number', () => {
  const base = timeOf();
  expect(timeOf({ vertexCost: 4 }).gpUs / base.gpUs).toBeCloseTo(2, 1);
  expect(timeOf({ vertexCost: 4 }).ppUs).toBe(base.ppUs);
  expect(timeOf({ overdraw: 4 })).toEqual(timeOf({ fragmentCost: 16 }));
  expect(timeOf({}, 267, 2).ppUs / base.ppUs).toBeCloseTo(2, 1);
  expect(timeOf({}, 267, 2).gpUs).toBe(base.gpUs);
  expect(timeOf({}, 160).ppUs / base.ppUs).toBeCloseTo(267 / 160, 1);
});

test('a frame that is bound by memory gains nothing from clock or PPs', () => {
  const heavy = { textureBytes: 200e6 };
  expect(timeOf(heavy, 533, 8).ppUs).toBeCloseTo(timeOf(heavy).ppUs);
});

test.each(DRIVERS)('%s: simulated jobs take the time that the formula gives', (driver) => {
  for (const textureBytes of [4096, 64 << 20]) {
    const steps = [alloc('a', `${textureBytes}`), scene({ ...load, textures: [{ buffer: 'a' }] })];
    const jobs = simulate(steps, gpuProfile(driver)).of('gpu.job');
    const { gpUs, ppUs } = timeOf({ textureBytes });
    expect(jobs[0].runUs).toBeCloseTo(gpUs);
    expect(jobs.at(-1).runUs / ppUs).toBeCloseTo(1, 2);
    expect(jobs.at(-1).busWaitUs > 0).toBe(textureBytes > 4096);
  }
});

test('another master on the bus slows a job by what it reports as bus wait', () => {
  const ppJob = (otherMBps) => {
    const { board, of } = bootBoard(gpuProfile('lima'));
    board.bus.setSteadyDemand('other', otherMBps);
    runStep(board, workloadOf([scene()]).steps[0], 0);
    return of('gpu.job')[1];
  };
  const [alone, crowded] = [ppJob(0), ppJob(2000)];
  expect(crowded.runUs).toBeGreaterThan(2 * alone.runUs);
  expect(crowded.runUs - crowded.busWaitUs).toBeCloseTo(alone.runUs);
});

test('only the vendor driver lets a job keep the L2 cache', () => {
  const run = (driver, keepL2) => {
    const { board, of } = bootBoard(gpuProfile(driver), [scene({ keepL2 })]);
    return [board.gpu.readings.l2Invalidations, of('gpu.job')[0].runUs];
  };
  const [invalidating, keeping] = [run('vendor', false), run('vendor', true)];
  expect([invalidating[0], keeping[0], run('lima', true)[0]]).toEqual([5, 0, 2]);
  expect(invalidating[1] - keeping[1]).toBeCloseTo(timing.gpuL2InvalidateCycles.value / 267);
});
