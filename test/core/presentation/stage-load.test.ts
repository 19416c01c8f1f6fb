import { expect, test } from 'vitest';
import { loadByStage } from '#core/presentation/stage-load';

const VIEWPORT = { fromUs: 0, toUs: 100, widthPx: 2 };
const rows = (loads) => loads.map(({ title, steps }) => [title, steps.map(({ share }) => share)]);

test("a stage's load is the mean of its units, and the board's times are kept apart", () => {
  const lanes = [
    { unit: 'gp', shares: [0.1, 0.2] },
    { unit: 'pp0', shares: [1, 0.5] },
    { unit: "pp0 (board's)", shares: [0, 0.25] },
    { unit: 'pp1', shares: [0.5, 0] },
    { unit: 'gpu_ring0', shares: [1, 1] },
  ];
  expect(rows(loadByStage(lanes, VIEWPORT, { startUs: 0, endUs: 100 }))).toEqual([
    ['GP', [0.1, 0.2, 0.2]],
    ['PP', [0.75, 0.25, 0.25]],
    ["PP (board's)", [0, 0.25, 0.25]],
    ['GPU', [1, 1, 1]],
  ]);
});

test('steps lie at the edges of their buckets, and only within the capture', () => {
  const viewport = { ...VIEWPORT, widthPx: 3, bucketEndsUs: [5, 10, 100] };
  const [{ steps }] = loadByStage([{ unit: 'gp', shares: [0, 1, 0] }], viewport, {
    startUs: 6,
    endUs: 60,
  });
  expect(steps.map(({ fromUs }) => fromUs)).toEqual([5, 10]);
});
