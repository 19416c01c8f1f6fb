import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Column } from '#core/base/series/column';
import { Extremes } from '#core/base/series/extremes';
import { TimeSeries } from '#core/base/series/time-series';

function seriesOf(values) {
  const series = new TimeSeries();
  values.forEach((value, index) => series.push(index, value));
  return series;
}

test('the extremes of any stretch equal those found by looking at every value', () => {
  const values = fc.array(fc.integer(), { minLength: 1, maxLength: 700, size: 'max' });
  const property = fc.property(values, fc.nat(), fc.nat(), (list, a, b) => {
    const column = new Column();
    const extremes = new Extremes(column);
    for (const [index, value] of list.entries()) {
      column.push(value);
      if (index === 70) extremes.between(0, column.length);
    }
    const start = a % list.length;
    const stretch = list.slice(start, start + 1 + (b % list.length));
    const expected = { least: Math.min(...stretch), greatest: Math.max(...stretch) };
    expect(extremes.between(start, start + stretch.length)).toEqual(expected);
  });
  fc.assert(property, { seed: 1 });
});

test('a long series is reduced to a few points a pixel, and keeps its one spike', () => {
  const series = seriesOf(
    Array.from({ length: 100_000 }, (_, index) => (index === 54_321 ? 99 : 1)),
  );
  const { values, timesUs } = series.reduce({ fromUs: 0, toUs: 100_000, widthPx: 100 });
  expect(values.length).toBeLessThanOrEqual(300);
  expect(Math.round(timesUs[values.indexOf(99)] / 1000)).toBe(54);
});

test('a viewport gets the sample before it, so that a level starts at its edge', () => {
  const points = seriesOf([5, 6, 7, 8, 9]).reduce({ fromUs: 1.5, toUs: 3, widthPx: 10 });
  expect(points).toEqual({ timesUs: [1, 2, 3], values: [6, 7, 8] });
});

test('a late sample keeps its place in the order of arrival', () => {
  const series = seriesOf([1, 2, 3]);
  series.push(0, 4);
  expect([...series.timesUs.view()]).toEqual([0, 1, 2, 2]);
});
