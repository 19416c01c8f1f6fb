import { expect, test } from 'vitest';
import { StampedSource } from '#electron/board/collectors/stamped-source';

const START_US = 100e6;

/** @param readings Each a stamp, and how long after the start it was read. */
function align(knownOffsetsUs, readings) {
  const source = new StampedSource(START_US, knownOffsetsUs);
  for (const [timeUs, afterUs] of readings) {
    source.add({ type: 'gpu.clock', timeUs, mhz: 1 }, START_US + afterUs);
  }
  return source.take().map(({ timeUs }) => Math.round((timeUs - START_US) / 100) * 100);
}

test('the promptest reading sets the offset for all', () => {
  const readings = [
    [5000, 9000],
    [15_000, 11_000],
    [16_000, 30_000],
  ];
  expect(align([], readings)).toEqual([1000, 11_000, 12_000]);
});

test('a known offset is used however late the reading, unless the stamps belie it', () => {
  expect(align([0], [[START_US + 2000, 9e6]])).toEqual([2000]);
  expect(align([0, START_US - 7e9], [[7e9 + 2000, 9e6]])).toEqual([2000]);
  expect(align([0], [[5000, 9000]])).toEqual([9000]);
});

test('a clock that runs slow is followed', () => {
  const hourUs = 3600e6;
  expect(
    align(
      [],
      [
        [0, 0],
        [hourUs * 0.9999, hourUs],
      ],
    ).at(-1),
  ).toBe(hourUs);
});
