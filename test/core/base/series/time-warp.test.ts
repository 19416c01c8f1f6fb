import { expect, test } from 'vitest';
import { TimeWarp } from '#core/base/series/time-warp';

test('time is stretched between known moments and runs one to one beyond them', () => {
  const warp = new TimeWarp([0, 10, 20], [100, 200, 210]);
  expect([-5, 5, 15, 30].map((us) => warp.toShared(us))).toEqual([95, 150, 205, 220]);
  expect([95, 150, 205, 220].map((us) => warp.toOwn(us))).toEqual([-5, 5, 15, 30]);
});

test('a moment at which one clock stood still is passed over', () => {
  expect(new TimeWarp([0, 0, 10], [0, 50, 100]).toOwn(50)).toBe(5);
});
