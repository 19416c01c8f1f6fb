import { expect, test } from 'vitest';
import {
  criticalT,
  marginOfDifference,
  meansDiffer,
  percentilesDiffer,
} from '#core/base/statistics';

const range = (length, first = 0) => Array.from({ length }, (_, index) => first + index);

test.each([
  [1, 12.706],
  [2, 4.303],
  [5, 2.571],
  [30, 2.042],
  [1000, 1.962],
])("Student's t for %d degrees of freedom is the tables' %d", (degrees, t) => {
  expect(criticalT(degrees)).toBeCloseTo(t, 2);
});

test('the margin is that of the textbook, for equal sides, one value and no spread', () => {
  expect(marginOfDifference([1, 2, 3], [11, 12, 13])).toBeCloseTo(2.776 * Math.sqrt(2 / 3), 2);
  expect(marginOfDifference([5, 5], [1, 2, 3])).toBeCloseTo(4.303 * Math.sqrt(1 / 3), 2);
  expect(marginOfDifference([1, 2, 3], [9])).toBeCloseTo(4.303 * Math.sqrt(4 / 3), 2);
  expect(marginOfDifference([5, 5], [6, 6])).toBe(0);
  expect(marginOfDifference([5], [6])).toBeNull();
});

test('samples of one source are said to differ about once in twenty', () => {
  let state = 1;
  const random = () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const alarms = range(1000).filter(() => meansDiffer(range(4).map(normal), range(5).map(normal)));
  expect(alarms.length).toBeGreaterThan(25);
  expect(alarms.length).toBeLessThan(70);
});

test('a percentile differs only where chance would rarely put so many values on one side', () => {
  // Wholly apart: 2 ways in 20 for three values a side, and 2 in 70 for four.
  expect(percentilesDiffer(range(3), range(3, 10), 50)).toBe(false);
  expect(percentilesDiffer(range(4), range(4, 10), 50)).toBe(true);
  expect(percentilesDiffer(range(60), [...range(58), 900, 901], 99)).toBe(false);
  expect(percentilesDiffer(range(300), [...range(280), ...range(20, 900)], 99)).toBe(true);
  expect(percentilesDiffer(Array(9).fill(1), Array(9).fill(1), 50)).toBe(false);
});
