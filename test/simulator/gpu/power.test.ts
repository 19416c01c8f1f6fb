import { expect, test } from 'vitest';
import { onDemandMhz } from '#simulator/gpu/hardware/clock';
import { frameRunTime } from '#simulator/gpu/run-time';
import { bootBoard, simulate, workloadOf } from '../support';
import { gpuProfile, scene, wait } from './support';

const STEPS = [160, 267, 350, 440, 533];
const ratesOf = ({ of }) => of('gpu.clock').map(({ mhz }) => mhz);

test.each([
  [160, 0.31, 533],
  [350, 0.26, 350],
  [533, 0.15, 350],
  [533, 0, 160],
])('simple_ondemand goes from %i MHz at a load of %f to %i', (mhz, load, next) => {
  expect(onDemandMhz(STEPS, mhz, load)).toBe(next);
});

test('the clock follows the load, unless the governor fixes it', () => {
  const steps = [
    scene({ frames: 20, overdraw: 1, vertices: 6 }),
    scene({ frames: 20, overdraw: 8 }),
  ];
  const rates = (governor) =>
    ratesOf(simulate(steps, gpuProfile('lima', { clocksMhz: STEPS, governor })));
  expect(rates(undefined).slice(-2)).toEqual([160, 533]);
  expect([rates('performance'), rates('powersave')]).toEqual([[533], [160]]);
});

test('a running job speeds up with the clock', () => {
  const profile = gpuProfile('lima', { clocksMhz: [160, 533] });
  const long = scene({ fragmentCost: 400 });
  const { runUs } = simulate([scene(), wait(200), long], profile).of('gpu.job')[3];
  const work = { ...workloadOf([long]).steps[0], textureBytes: 0 };
  expect(runUs).toBeGreaterThan(1.1 * frameRunTime(work, 533, 4, profile.timing).ppUs);
  expect(runUs).toBeLessThan(0.5 * frameRunTime(work, 160, 4, profile.timing).ppUs);
});

test('job control powers down after the idle time, and the next job waits for power', () => {
  const steps = [scene(), wait(100), scene(), wait(300), scene()];
  const run = simulate(steps, gpuProfile('lima', { power: 'job-control' }));
  expect(ratesOf(run)).toEqual([267, 0, 267]);
  const jobs = run.of('gpu.job');
  expect(run.of('gpu.clock')[1].timeUs - jobs[3].timeUs).toBeCloseTo(200_000);
  expect([0, 2, 4].map((nth) => Math.round(jobs[nth].waitUs))).toEqual([300, 0, 300]);
  expect(ratesOf(simulate(steps, gpuProfile('vendor')))).toEqual([267]);
});

test('a GPU that is never used says nothing', () => {
  expect(ratesOf(simulate([wait(500)], gpuProfile('lima')))).toEqual([]);
});

test('readings give the utilisation of the last second, and the state of each core', () => {
  const profile = gpuProfile('vendor', { ppCount: 2, power: 'job-control' });
  const steps = [scene({ frames: 130, fragmentCost: 4, background: true }), wait(2005)];
  const { board, of } = bootBoard(profile, steps);
  const shareOf = (unit) => (of('gpu.job').find((job) => job.unit === unit).runUs * 60 * 256) / 1e6;
  const { utilisation, cores } = board.gpu.readings;
  expect(utilisation.gp).toBe(Math.round(shareOf('gp')));
  expect(utilisation.pp).toBe(Math.round(shareOf('pp0')));
  expect(utilisation.gpPp).toBe(Math.round(shareOf('gp') + shareOf('pp0')));
  expect(cores.map(({ state }) => state)).toEqual(['idle', 'working', 'working']);
  board.scheduler.advance(3e6);
  expect(board.gpu.readings).toMatchObject({ isPowered: false, utilisation: { gpPp: 0 } });
  expect(board.gpu.readings.cores[0]).toEqual({ unit: 'gp', state: 'off' });
});
