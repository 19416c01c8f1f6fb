import { expect, test } from 'vitest';
import { runQuery } from '#core/presentation/queries/index';
import { modelOf } from '#test/support/events';
import { kmscubeTrace } from '#test/support/kmscube-traces';

const { events } = kmscubeTrace('pp-bound');
const model = modelOf(events);
const detail = (choice, of = model) => runQuery(of, 'frameDetail', { choice });

test('the frame at a moment has its parts, its verdict and its waits', () => {
  const frame = detail({ by: 'time', timeUs: 165_100_000 });
  expect(frame).toMatchObject({
    timeUs: 165_250_951,
    split: { limit: 'pp-bound', partsUs: { gp: 6362, pp: 176_516, flip: 16_081 } },
    waits: [{ on: 'fence', timeline: 'pp', durationUs: 188_375 }],
  });
});

test('a frame is chosen as the slowest, by its index, or by its dot', () => {
  const slowest = detail({ by: 'slowest' });
  expect(slowest.frameUs).toBe(model.gpu.series.frameUs.range().greatest);
  expect(detail({ by: 'index', index: 999 }).index).toBe(slowest.total - 1);
  // So coarse that every frame lies within a pixel of the click.
  const pixel = { timeUs: 1e8, frameUs: 1000 };
  expect(detail({ by: 'dot', timeUs: 165e6, frameUs: slowest.frameUs, pixel })).toEqual(slowest);
});

test('without jobs nothing is blamed on the program, and without frames there is none', () => {
  const lacking = (type) => modelOf(events.filter((event) => event.type !== type));
  expect(detail({ by: 'slowest' }, lacking('gpu.job')).split).toBeNull();
  expect(detail({ by: 'slowest' }, lacking('gpu.frame'))).toBeNull();
});

test("each PP has a lane below lima's, and its jobs are counted once", () => {
  const { units } = runQuery(model, 'gpuFigures', {});
  expect(units.map(({ unit }) => unit)).toEqual(['gp', 'pp', 'pp0', 'pp1', 'pp2', 'pp3']);
  expect(model.gpu.lanes.map((lane) => lane.length)).toEqual([41, 41]);
});
