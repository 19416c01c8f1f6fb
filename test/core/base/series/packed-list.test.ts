import { expect, test } from 'vitest';
import { PackedList } from '#core/base/series/packed-list';

test('gives back what it was given up to its limit, and counts the rest', () => {
  const list = new PackedList(5000, (number, variant) => [number, variant]);
  const entries = Array.from({ length: 9000 }, (_, index) => [2 ** 40 + index, index % 3 || null]);
  for (const [number, variant] of entries) list.push(number, variant);
  for (const index of [4096, 5001, 8999]) list.set(index, 7, 'changed');
  expect([...list]).toEqual(entries.slice(0, 5000).with(4096, [7, 'changed']));
  expect([list.length, list.unlisted]).toEqual([9000, 4000]);
});
