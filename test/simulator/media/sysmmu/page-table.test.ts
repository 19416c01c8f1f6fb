import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KIB, MIB, PAGE_BYTES } from '#core/base/units';
import { PageTable } from '#simulator/media/sysmmu/page-table';

const BASE = 0x41800000;

test('each piece takes the largest page that both addresses allow', () => {
  const table = new PageTable(BASE, true);
  table.map(0x20000000, 0x90000000, MIB + 68 * KIB, true);
  table.map(0x20200000, 0x90001000, MIB, false);
  const leaves = [0x20000000, 0x2010f000, 0x20110000, 0x20200000].map((at) =>
    table.walk(at).at(-1),
  );
  expect(leaves).toMatchObject([
    { level: 1, entry: 0x90000402, meaning: 'section at 0x90000000' },
    { level: 2, entry: 0x90100011, meaning: 'large page at 0x90100000' },
    { level: 2, entry: 0x90110012, meaning: 'page at 0x90110000' },
    { level: 2, entry: 0x90001212, meaning: 'page at 0x90001000, read-only' },
  ]);
});

test('an unused slot is empty, or points to a table of zeros', () => {
  expect(new PageTable(BASE, false).walk(0x20000000)).toMatchObject([{ index: 512, entry: 0 }]);
  const entries = new PageTable(BASE, true).walk(0x20000000).map(({ entry }) => entry);
  expect(entries).toEqual([0x41804001, 0]);
});

test('it refuses to map over a live entry, or to split a section', () => {
  const table = new PageTable(BASE, true);
  table.map(MIB, 0x50000000, MIB, true);
  expect(() => table.map(MIB - PAGE_BYTES, 0, 2 * PAGE_BYTES, true)).toThrow('EADDRINUSE');
  expect(table.translate(MIB - PAGE_BYTES)).toBeNull();
  expect(() => table.unmap(MIB, 64 * KIB)).toThrow('EINVAL');
});

test('a range translates, and nothing else does, until it is unmapped', () => {
  const table = new PageTable(BASE, true);
  const start = fc.tuple(fc.nat(40), fc.constantFrom(1, 16, 256)).map(([n, pages]) => n * pages);
  const range = fc.tuple(start, start, fc.integer({ min: 1, max: 700 }), fc.boolean());
  const property = fc.property(range, ([page, frame, pages, writable]) => {
    const address = 0x20000000 + page * PAGE_BYTES;
    const physical = 0xa0000000 + frame * PAGE_BYTES;
    const bytes = pages * PAGE_BYTES;
    table.map(address, physical, bytes, writable);
    for (const offset of [0, bytes / 2, bytes - 1]) {
      expect(table.translate(address + offset)).toEqual({ physical: physical + offset, writable });
    }
    expect([table.translate(address - 1), table.translate(address + bytes)]).toEqual([null, null]);
    table.unmap(address, bytes);
    expect(table.translate(address + bytes / 2)).toBeNull();
  });
  fc.assert(property, { seed: 1 });
});
