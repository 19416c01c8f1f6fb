import { expect, test } from 'vitest';
import { Distribution } from '#core/base/series/distribution';

const upTo = (count, from = 1) => Array.from({ length: count }, (_, index) => from + index);

test('percentiles are by nearest rank, and unknown values are left out', () => {
  const statistics = new Distribution([NaN, ...upTo(100).reverse()]).statistics();
  expect(statistics).toEqual({
    count: 100,
    mean: 50.5,
    min: 1,
    p50: 50,
    p95: 95,
    p99: 99,
    max: 100,
  });
  expect(new Distribution([NaN]).statistics()).toBeNull();
});

test('the last bin of a histogram takes the outliers', () => {
  expect(new Distribution([0, 5, 15, 1000]).histogram(10, 3)).toEqual([0.5, 0.25, 0.25]);
});

test('the distance of two distributions is the share by which they do not overlap', () => {
  const distanceTo = (values) => new Distribution(upTo(100)).distanceTo(new Distribution(values));
  expect(distanceTo(upTo(100))).toBe(0);
  expect(distanceTo(upTo(100, 26))).toBeCloseTo(0.25);
  expect(distanceTo(upTo(100, 500))).toBe(1);
});

test('sampling a long periodic series does not fall into step with it', () => {
  const everyFourthSlow = Float64Array.from({ length: 800_000 }, (_, index) => (index % 4 ? 1 : 9));
  expect(new Distribution(everyFourthSlow).shareUpTo(1)).toBeCloseTo(0.75, 2);
});

test('the percentiles of a long stream follow all of it', () => {
  const stream = new Distribution();
  for (let value = 1; value <= 1e6; value++) stream.add(value);
  const { p50, p95, ...exact } = stream.statistics();
  expect(exact).toMatchObject({ count: 1e6, min: 1, max: 1e6, mean: 500_000.5 });
  expect([p50 / 1e6, p95 / 1e6]).toEqual([expect.closeTo(0.5, 3), expect.closeTo(0.95, 3)]);
});
