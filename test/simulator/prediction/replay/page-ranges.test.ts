import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PageRanges } from '#simulator/prediction/replay/page-ranges';

const PAGES = 40;
const run = fc.record({ page: fc.nat(PAGES / 2), pages: fc.nat(PAGES / 2), isTaken: fc.boolean() });

test('it answers as a table of single pages would', () => {
  const spread = (parts) =>
    parts.flatMap(({ page, pages, id, offsetPages }) =>
      Array.from({ length: pages }, (_, at) => ({ page: page + at, id, offset: offsetPages + at })),
    );
  const property = fc.property(fc.array(run), (runs) => {
    const ranges = new PageRanges();
    const table = Array(PAGES).fill(null);
    for (const [id, { page, pages, isTaken }] of runs.entries()) {
      const before = table.slice(page, page + pages);
      const vacant = spread(ranges.vacantIn({ page, pages }));
      expect(vacant).toHaveLength(before.filter((entry) => !entry).length);
      const removed = isTaken ? ranges.assign({ page, pages }, id) : ranges.vacate({ page, pages });
      expect(spread(removed)).toEqual(before.filter(Boolean));
      for (let offset = 0; offset < pages; offset++) {
        table[page + offset] = isTaken ? { page: page + offset, id, offset } : null;
      }
    }
    expect(spread(ranges.within({ page: 0, pages: PAGES }))).toEqual(table.filter(Boolean));
  });
  fc.assert(property, { seed: 1 });
});
