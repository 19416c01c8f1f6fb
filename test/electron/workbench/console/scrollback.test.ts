import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeBatch, encodeBatch } from '#core/reading/console/stream';
import { Scrollback } from '#electron/workbench/console/scrollback';

const CAPACITY = 20_000;
const read = fc
  .tuple(fc.constantFrom('a', 'line\r\n', '\n', '\xff'), fc.integer({ min: 1, max: 6000 }))
  .map(([text, count]) => Buffer.from(text.repeat(count), 'latin1'));

test('any stretch that is still held comes back exactly, with its line number', () => {
  const share = fc.double({ min: 0, max: 0.99, noNaN: true });
  fc.assert(
    fc.property(fc.array(read, { minLength: 1 }), share, share, (reads, startShare, endShare) => {
      const scrollback = new Scrollback(CAPACITY);
      reads.forEach((bytes, index) => scrollback.append(bytes, index));
      const all = Buffer.concat(reads);
      const held = all.length - scrollback.startOffset;
      expect(held).toBeGreaterThanOrEqual(Math.min(all.length, CAPACITY / 2));

      const from = scrollback.startOffset + Math.floor(held * startShare);
      const to = all.length - Math.floor((all.length - from) * endShare);
      const batch = decodeBatch(encodeBatch({ isOld: true, ...scrollback.read(from, to) }));
      const bytes = Buffer.concat(batch.pieces.map((piece) => piece.bytes));
      expect(bytes.equals(all.subarray(from, to))).toBe(true);
      expect(batch.endLine).toBe(all.toString('latin1', 0, to).split('\n').length);
    }),
  );
});

test('a line keeps the time of its first byte', () => {
  const scrollback = new Scrollback();
  [...'ab\ncd'].forEach((text, timeMs) => scrollback.append(Buffer.from(text), timeMs));
  const { pieces } = scrollback.read(0, 5);
  const timeOf = (text) => pieces.find(({ bytes }) => String(bytes).includes(text)).hostTimeMs;
  expect([timeOf('a'), timeOf('c')]).toEqual([0, 3]);
});
