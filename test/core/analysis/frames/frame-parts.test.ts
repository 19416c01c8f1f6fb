import fc from 'fast-check';
import { expect, test } from 'vitest';
import { limitOf } from '#core/analysis/frames/frame-limit';
import { splitFrame } from '#core/analysis/frames/frame-parts';
import { gpuUnitOf } from '#core/formats/gpu-units';
import { SEED } from '#test/core/reading/support';

/** From 0 to 40, on a display that refreshes every 20. */
const FRAME = { timeUs: 40, frame: 1, frameUs: 40, missedVsyncs: 1, task: 'game' };
const job = (unit, startUs, runUs, waitUs = null, task = 'game') => ({
  stage: gpuUnitOf({ unit }).stage,
  startUs,
  runUs,
  waitUs,
  task,
});

test.each([
  [
    'stages one after the other',
    [job('gp', 5, 3, 1), job('pp', 10, 22, 5)],
    { program: 4, queue: 3, gp: 3, pp: 22, flip: 8 },
    'pp-bound',
  ],
  [
    'PPs that run while a busier GP does',
    [job('gp', -10, 30), job('gp', 20, 30), job('pp', 20, 15)],
    { program: 0, queue: 0, gp: 40, pp: 0, flip: 0 },
    'gp-bound',
  ],
  [
    'PPs side by side',
    [job('pp0', 2, 20), job('pp1', 2, 25)],
    { program: 2, queue: 0, gp: 0, pp: 25, flip: 13 },
    'pp-bound',
  ],
  [
    'stages that fill it only together',
    [job('gp', 2, 14), job('pp', 16, 16)],
    { program: 2, queue: 0, gp: 14, pp: 16, flip: 8 },
    'gpu-bound',
  ],
  [
    'a GPU whose stages are not told apart',
    [job('pan_js', 2, 28)],
    { program: 2, queue: 0, gp: 0, pp: 0, gpu: 28, flip: 10 },
    'gpu-bound',
  ],
  [
    'stages that each idle for most of it',
    [job('gp', 10, 7), job('pp', 17, 13)],
    { program: 10, queue: 0, gp: 7, pp: 13, flip: 10 },
    'waiting',
  ],
  [
    'a slow program',
    [job('gp', 24, 2), job('pp', 26, 6)],
    { program: 24, queue: 0, gp: 2, pp: 6, flip: 8 },
    'waiting',
  ],
  [
    "another program's job",
    [job('pp', 0, 25, null, 'other'), job('pp', 25, 4, 23)],
    { program: 2, queue: 23, gp: 0, pp: 4, flip: 11 },
    'queued',
  ],
  [
    'a queue with nothing ahead',
    [job('pp', 25, 4, 23)],
    { program: 2, queue: 23, gp: 0, pp: 4, flip: 11 },
    'waiting',
  ],
])('a late frame with %s', (_, jobs, partsUs, limit) => {
  const split = splitFrame(FRAME, jobs);
  expect(split.partsUs).toEqual({ gpu: 0, ...partsUs });
  expect(limitOf(FRAME, split)).toBe(limit);
});

test('a frame that is on time has no limit, however full it is', () => {
  const frame = { ...FRAME, missedVsyncs: 0 };
  expect(limitOf(frame, splitFrame(frame, [job('pp', 0, 40)]))).toBeNull();
});

test('a frame that was drawn ahead only waits for its flip', () => {
  const frame = { ...FRAME, missedVsyncs: 0 };
  expect(splitFrame(frame, [job('pp', -20, 10)]).partsUs.flip).toBe(40);
  expect(splitFrame(frame, [job('pp', -900, 10)]).partsUs.program).toBe(40);
});

test('the parts and the stretches each add up to the frame', () => {
  const us = (min) => fc.integer({ min, max: 60 });
  const fields = [fc.constantFrom('gp', 'pp'), us(-20), us(0), us(0), fc.constantFrom('game', 'x')];
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  fc.assert(
    fc.property(fc.array(fc.tuple(...fields)), (rows) => {
      const { partsUs, stretches } = splitFrame(
        FRAME,
        rows.map((row) => job(...row)),
      );
      expect(sum(Object.values(partsUs))).toBe(FRAME.frameUs);
      expect(sum(stretches.map(({ durationUs }) => durationUs))).toBe(FRAME.frameUs);
    }),
    SEED,
  );
});
