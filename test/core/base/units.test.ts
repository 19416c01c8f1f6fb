import { expect, test } from 'vitest';
import { formatBytes, formatDuration, parseBytes } from '#core/base/units';

test('sizes are read as in cma=', () => {
  const texts = ['8M', '8 MiB', '1.5k', '0x1000', '0x1b', '4096', '2G'];
  expect(texts.map(parseBytes)).toEqual([8388608, 8388608, 1536, 4096, 27, 4096, 2147483648]);
  expect(['', '-1', '8 X', '0.3', '1e3'].map(parseBytes)).toEqual([null, null, null, null, null]);
});

test('figures are shown with three digits and a unit', () => {
  expect([512, 8294400, 2 ** 30].map(formatBytes)).toEqual(['512 B', '7.91 MiB', '1 GiB']);
  expect([0.5, 16667, 2e6].map(formatDuration)).toEqual(['0.5 µs', '16.7 ms', '2 s']);
});
