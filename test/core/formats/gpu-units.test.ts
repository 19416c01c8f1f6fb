import { expect, test } from 'vitest';
import { gpuUnitOf } from '#core/formats/gpu-units';

test.each([
  ['gp', 'Mali', 'gp', null],
  ['pp', 'Mali', 'pp', null],
  ['pp3', 'Mali', 'pp', 3],
  ['pan_js', 'Mali', 'gpu', null],
  ['v3d_bin', 'VideoCore', 'gpu', null],
  ['130000.gpu', 'GPU', 'gpu', null],
  ['gpu_ring0', 'GPU', 'gpu', null],
])('%s is of the family %s, at the stage %s', (unit, family, stage, core) => {
  expect(gpuUnitOf({ unit })).toMatchObject({ title: unit, family, stage, core, isBoards: false });
});

test("a twin's job with the board's time has one unit, whether or not its caption was stored", () => {
  const unit = gpuUnitOf({ unit: 'pp1', runFrom: 'board' });
  expect(unit).toMatchObject({ name: 'pp1', title: "pp1 (board's)", core: 1, isBoards: true });
  expect(gpuUnitOf({ unit: "pp1 (board's)", runFrom: 'board' })).toEqual(unit);
  expect(gpuUnitOf({ unit: 'pp1', runFrom: 'work' }).id).not.toBe(unit.id);
});
