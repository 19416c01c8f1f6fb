import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stallOf } from '#core/analysis/frames/frame-limit';
import { splitFrame } from '#core/analysis/frames/frame-parts';
import { SEED } from '#test/core/reading/support';

/** From 0 to 100, on a display that refreshes every 20. The GPU is done at 10. */
const FRAME = { timeUs: 100, frame: 1, frameUs: 100, missedVsyncs: 4 };
const ASKED = { ...FRAME, askedAgoUs: 10, askedBy: '<...>-5' };
const JOBS = [{ stage: 'pp', startUs: 0, runUs: 10, waitUs: 0, task: 'game-5' }];
const NO_STATES = { running: 0, runnable: 0, blocked: 0, sleeping: 0, cma: 0 };

const run = (startUs, timeUs, leaves, fields = {}) => {
  return { timeUs, runUs: timeUs - startUs, waitUs: 0, cpu: 0, task: 'game-5', leaves, ...fields };
};
const split = (runs, { frame = ASKED, jobs = JOBS, requests = [] } = {}) =>
  splitFrame(frame, jobs, { runs, requests });

test('the wait for the flip begins with the request, or as late as the trace allows', () => {
  const runs = [run(0, 12, 'sleeping'), run(85, 93, 'sleeping')];
  expect(split(runs).partsUs).toMatchObject({ program: 80, flip: 10 });
  expect(split(runs, { frame: FRAME }).partsUs).toMatchObject({ program: 83, flip: 7 });
  expect(splitFrame(FRAME, JOBS)).toMatchObject({
    partsUs: { program: 70, flip: 20 },
    program: null,
  });
});

test.each([
  ['running', [run(0, 91, 'sleeping')], { running: 80 }],
  [
    'sleeping',
    [run(0, 15, 'sleeping'), run(85, 91, 'sleeping', { waitUs: 3 })],
    { running: 10, runnable: 3, sleeping: 67 },
  ],
  ['blocked', [run(0, 15, 'blocked'), run(85, 91, 'sleeping')], { running: 10, blocked: 70 }],
  [
    'runnable',
    [run(0, 15, 'runnable'), run(85, 91, 'sleeping', { waitUs: null })],
    { running: 10, runnable: 70 },
  ],
  ['runnable', [run(0, 30, 'runnable'), run(68, 91, 'sleeping')], { running: 42, runnable: 38 }],
  [null, [run(0, 15, undefined), run(85, 91, 'sleeping')], { running: 10 }],
  [null, [run(0, 15, 'sleeping'), run(91, 91, 'sleeping')], { running: 5 }],
])('the largest state is %s', (stall, runs, statesUs) => {
  expect(split(runs).program.statesUs).toEqual({ ...NO_STATES, ...statesUs });
  expect(stallOf(ASKED, split(runs))).toBe(stall);
});

test("the time in a CMA request is the request's, if the thread itself made it", () => {
  const runs = [run(0, 30, 'blocked'), run(60, 91, 'sleeping')];
  const requests = [
    { timeUs: 70, latencyUs: 50, task: 'game-5' },
    { timeUs: 88, latencyUs: 10, task: 'camera-15' },
  ];
  expect(split(runs, { requests }).program.statesUs).toEqual({
    ...NO_STATES,
    running: 30,
    cma: 50,
  });
});

test('a rival is who had the CPU for which the thread waited, and not who ran beside it', () => {
  const runs = [
    run(0, 20, 'runnable'),
    run(0, 80, 'runnable', { task: 'innocent-8', cpu: 1 }),
    run(80, 91, 'sleeping', { cpu: 1, waitUs: 60 }),
    run(20, 200, 'runnable', { task: 'hog-7' }),
  ];
  expect(split(runs).program.rivalsUs).toEqual(new Map([['hog-7', 60]]));
});

test('a compositor that sleeps until its client has drawn is not blamed for it', () => {
  const frame = { ...ASKED, askedBy: 'weston-3' };
  const runs = [
    run(-5, 1, 'sleeping', { task: 'weston-3', cpu: 1 }),
    run(0, 80, 'sleeping'),
    run(89, 91, 'sleeping', { task: 'weston-3', cpu: 1 }),
  ];
  const { program } = split(runs, { frame, jobs: [{ ...JOBS[0], startUs: 79 }] });
  expect(program.statesUs).toEqual({ ...NO_STATES, running: 80 });
  expect([...program.threadsUs]).toEqual([
    ['game-5', 79],
    ['weston-3', 1],
  ]);
});

test('a program is not blamed for a display that is slow to flip', () => {
  const frame = { ...ASKED, askedAgoUs: 85 };
  expect(stallOf(frame, split([run(0, 16, 'sleeping')], { frame }))).toBeNull();
});

test('whatever the scheduler says, the parts add up and the states stay within the program', () => {
  const us = fc.integer({ min: -20, max: 120 });
  const leaves = fc.constantFrom('runnable', 'blocked', 'sleeping', undefined);
  const runs = fc.array(fc.tuple(us, fc.nat(40), fc.nat(40), leaves));
  const requests = fc.array(
    fc.record({ timeUs: us, latencyUs: fc.nat(30), task: fc.constant('game-5') }),
  );
  const total = (sums) => Object.values(sums).reduce((a, b) => a + b, 0);
  fc.assert(
    fc.property(runs, requests, fc.constantFrom(FRAME, ASKED), (rows, requests, frame) => {
      const made = rows.map(([from, length, waitUs, state]) =>
        run(from, from + length, state, { waitUs }),
      );
      const { partsUs, program } = split(made, { frame, requests });
      expect(total(partsUs)).toBe(100);
      expect(total(program?.statesUs ?? {})).toBeLessThanOrEqual(partsUs.program);
    }),
    SEED,
  );
});
