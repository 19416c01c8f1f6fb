import { expect, test } from 'vitest';
import { alignmentShiftsUs, alignmentWarp } from '#core/presentation/alignment';
import { runQuery } from '#core/presentation/queries/index';
import { made, modelOf } from '#test/support/events';

const run = (firstStepUs, fields = {}) => ({ startUs: 0, firstStepUs, ...fields });
const trace = { startUs: 4900, firstStepUs: null };

test.each([
  ['two runs at their first steps', run(900), run(200), [0, 700]],
  ['a run and a trace at their starts', run(900), trace, [4900, 0]],
])('an export and the window both align %s', (_, left, right, shiftsUs) => {
  expect(alignmentShiftsUs([left, right])).toEqual(shiftsUs);
  expect(alignmentWarp(left, right).toShared(1e6) - 1e6).toBe(shiftsUs[1] - shiftsUs[0]);
});

test('steps are stretched to match up to the first job, and nothing is after it', () => {
  const left = run(100, { stepEndsUs: [1100, 9100, 20_000], firstJobUs: 10_000 });
  const right = run(0, { stepEndsUs: [10, 20, 500], firstJobUs: 30 });
  const warp = alignmentWarp(left, right);
  const sharedUs = [0, 5, 10, 20, 30, 500].map((ownUs) => warp.toShared(ownUs));
  expect(sharedUs).toEqual([100, 600, 1100, 9100, 10_000, 10_470]);
});

test("nothing is stretched while one side's steps are not known", () => {
  const left = run(100, { stepEndsUs: [1100], firstJobUs: 10_000 });
  expect(alignmentWarp(left, run(0, { firstJobUs: 30 })).toShared(30)).toBe(130);
});

test.each([
  ['stretched', 1000, 1e8],
  ['squeezed', 1e8, 1000],
])('where a side is %s, each column of pixels holds its own data', (_, ownUs, sharedUs) => {
  const side = (firstJobUs) => run(0, { stepEndsUs: [], firstJobUs });
  const warp = alignmentWarp(side(sharedUs), side(ownUs));
  // The GPU is half busy for 10,000 µs, and frames come in the second half of that.
  const events = Array.from({ length: 1000 }, (_, index) => ownUs + 10 * index + 10).flatMap(
    (timeUs, frame) => [
      made.job(timeUs - 5, 5),
      ...(frame < 500
        ? []
        : [{ type: 'gpu.frame', timeUs, frame, frameUs: frame, missedVsyncs: 0 }]),
    ],
  );
  const model = modelOf(events);
  const shared = { fromUs: sharedUs - 1000, toUs: sharedUs + 11_000, widthPx: 12 };
  const viewport = warp.toOwnViewport(shared);

  const [lane] = runQuery(model, 'lanes', viewport);
  expect(lane.running).toEqual([0, ...Array(10).fill(0.5), 0]);
  const [{ timesUs, values }] = runQuery(model, 'series', { names: ['frameUs'], ...viewport });
  for (const [index, frame] of values.entries()) {
    expect(Math.abs(timesUs[index] - (ownUs + 10 * frame + 10))).toBeLessThan(1000);
  }
  expect(values).toHaveLength(3 * 5);
});
