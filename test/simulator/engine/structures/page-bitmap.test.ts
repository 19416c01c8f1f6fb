import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PageBitmap } from '#simulator/engine/structures/page-bitmap';

const PAGES = 1500;

function scan(bits, origin, { pages, order, from }) {
  for (let page = from; page + pages <= bits.length; page++) {
    const isAligned = (origin + page) % 2 ** order === 0;
    if (isAligned && !bits.subarray(page, page + pages).includes(1)) return page;
  }
  return null;
}

test('it answers as a plain scan of the bits does', () => {
  const request = fc.record({
    pages: fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 300 })),
    order: fc.nat(8),
    from: fc.oneof(fc.constant(0), fc.nat(PAGES + 300)),
  });
  const actions = fc.array(fc.oneof(request, request, fc.nat()), { maxLength: 150, size: 'max' });
  const property = fc.property(fc.nat(300), actions, (origin, list) => {
    const bitmap = new PageBitmap(PAGES, origin);
    const bits = new Uint8Array(PAGES);
    const live = [];
    for (const action of list) {
      if (typeof action === 'number') {
        for (const { page, pages } of live.splice(action % live.length, 1)) {
          bitmap.clear(page, pages);
          bits.fill(0, page, page + pages);
        }
        continue;
      }
      const page = bitmap.findFirstFit(action.pages, action.order, action.from);
      expect(page).toBe(scan(bits, origin, action));
      if (page === null) continue;
      bitmap.set(page, action.pages);
      bits.fill(1, page, page + action.pages);
      live.push({ page, pages: action.pages });
    }
    const holes = bits.join('').split('1');
    expect(bitmap.usedPages).toBe(holes.length - 1);
    expect(bitmap.largestFreePages).toBe(Math.max(...holes.map((hole) => hole.length)));
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test('pages cannot be taken twice or freed twice, even in part', () => {
  const bitmap = new PageBitmap(64);
  bitmap.set(8, 8);
  expect(() => bitmap.set(4, 5)).toThrow('not free');
  expect(() => bitmap.clear(8, 9)).toThrow('not in use');
  expect(() => bitmap.clear(7, 2)).toThrow('not in use');
  expect(bitmap.freeRuns()).toEqual([
    { page: 0, pages: 8 },
    { page: 16, pages: 48 },
  ]);
});
