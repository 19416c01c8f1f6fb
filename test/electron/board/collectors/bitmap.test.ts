import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseBitmap } from '#electron/board/collectors/cma/bitmap';
import { WatchedArea } from '#electron/board/collectors/cma/watched-area';

const watch = () => new WatchedArea({ name: 'reserved', basePfn: 1000, pages: 96 });

test('bits count from the least significant, and may stand for several pages', () => {
  expect(parseBitmap('4294967295 3 2147483648\n', 96, 1)).toEqual([
    { page: 0, pages: 34 },
    { page: 95, pages: 1 },
  ]);
  expect(parseBitmap('6', 128, 4)).toEqual([{ page: 4, pages: 8 }]);
});

test.each(['', '1 2', '1 2 x'])('the torn reading "%s" is ignored', (text) => {
  expect(parseBitmap(text, 96, 1)).toBeNull();
});

test('neighbours that go together are released apart', () => {
  const area = watch();
  for (const text of ['0 0 0', '15 0 0', '255 0 0']) area.read(text, 0);
  expect(area.read('0 0 0', 0)).toMatchObject([
    { type: 'cma.release', pfn: 1000, pages: 4 },
    { type: 'cma.release', pfn: 1004, pages: 4 },
  ]);
});

test('replaying the differences gives each bitmap, with no page taken or released twice', () => {
  const word = fc.oneof(fc.constantFrom(0, 0xffffffff), fc.nat(0xffffffff));
  const property = fc.property(fc.array(fc.tuple(word, word, word)), (readings) => {
    const area = watch();
    area.read('0 0 0', 0);
    const bits = Array(96).fill(false);
    for (const words of readings) {
      for (const { type, pfn, pages } of area.read(words.join(' '), 0)) {
        const [page, isTaken] = [pfn - 1000, type === 'cma.alloc'];
        expect(bits.slice(page, page + pages)).not.toContain(isTaken);
        bits.fill(isTaken, page, page + pages);
      }
      expect(bits).toEqual(bits.map((_, page) => Boolean((words[page >> 5] >>> page) & 1)));
    }
  });
  fc.assert(property, { seed: 1 });
});
