import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PageTables } from '#simulator/gpu/mmu/page-tables';
import { SweptRange } from '#simulator/gpu/mmu/swept-range';
import { vendorTableMemory } from '#simulator/gpu/mmu/table-memory';
import { PageAllocator } from '#simulator/memory/pages/page-allocator';
import { shippedProfile } from '../support';

const ram = new PageAllocator(shippedProfile());

test('entries hold the frames in order, across tables and above 2 GiB', () => {
  const freeBefore = ram.freePages;
  const tables = new PageTables(vendorTableMemory(ram));
  const segments = [0xb0000, 0x50000].map((pfn) => ({ pfn, pages: 2 }));
  tables.map(0xc03ff, segments, 0x7);
  const entryAt = (page) => tables.walk(page * 4096 + 12).at(-1).entry;
  expect([0xc03ff, 0xc0400, 0xc0401, 0xc0403].map(entryAt)).toEqual([
    0xb0000007, 0xb0001007, 0x50000007, 0,
  ]);
  expect(tables.walk(0xc0400000).map(({ index }) => index)).toEqual([0x301, 0]);
  expect(freeBefore - ram.freePages).toBe(3);
  tables.free();
  expect(ram.freePages).toBe(freeBefore);
});

test('a range is denied where a plain list of pages says so, whatever came before', () => {
  const span = { page: fc.nat(2500), pages: fc.integer({ min: 1, max: 1500 }) };
  const change = fc.record({ ...span, flags: fc.constantFrom(0, 0x3, 0x7) });
  const property = fc.property(fc.record(span), fc.array(change), (swept, changes) => {
    const tables = new PageTables(vendorTableMemory(ram));
    const flagsByPage = new Uint8Array(4000);
    const range = new SweptRange(swept.page * 4096, swept.pages * 4096, 'write');
    for (const { page, pages, flags } of [{ ...swept, flags: 0x7 }, ...changes]) {
      tables.unmap(page, pages);
      if (flags) tables.map(page, [{ pfn: 0x40000, pages }], flags);
      flagsByPage.fill(flags, page, page + pages);
      const nth = flagsByPage
        .subarray(swept.page, swept.page + swept.pages)
        .findIndex((f) => f < 7);
      const expected = nth < 0 ? undefined : (swept.page + nth) * 4096;
      expect(range.firstDenial(tables, 0, 1)?.address).toBe(expected);
    }
    tables.free();
  });
  fc.assert(property, { seed: 1 });
});
