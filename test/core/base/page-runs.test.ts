import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PageRuns } from '#core/base/page-runs';

const spread = (runs) =>
  runs.flatMap(({ page, pages, id }) =>
    Array.from({ length: pages }, (_, at) => ({ page: page + at, id })),
  );

test.each([
  ['a few long runs', { areaPages: 40, lengths: fc.nat(20), maxLength: 30, numRuns: 100 }],
  [
    'hundreds of short runs, and some that cover many',
    {
      areaPages: 2000,
      lengths: fc.oneof({ arbitrary: fc.nat(2), weight: 400 }, fc.nat(900)),
      maxLength: 1500,
      numRuns: 8,
    },
  ],
])('it answers as a table of single pages would, for %s', (_, shape) => {
  const { areaPages, lengths, maxLength, numRuns } = shape;
  const area = { page: 0, pages: areaPages };
  const change = fc.record({ page: fc.nat(areaPages), pages: lengths, dice: fc.nat(3) });
  const changes = fc.array(fc.noBias(change), { minLength: maxLength / 2, maxLength });
  const property = fc.property(changes, (list) => {
    const runs = new PageRuns();
    const table = Array(areaPages).fill(null);
    for (const [id, { page, pages: wanted, dice }] of list.entries()) {
      const range = { page, pages: Math.min(wanted, areaPages - page) };
      const before = table.slice(page, page + range.pages);
      expect(spread(runs.gapsIn(range))).toHaveLength(before.filter((entry) => !entry).length);
      if (dice) runs.hold({ ...range, id });
      else expect(spread(runs.release(range))).toEqual(before.filter(Boolean));
      for (let at = page; at < page + range.pages; at++) table[at] = dice ? { page: at, id } : null;
      const largestGap = Math.max(0, ...runs.gapsIn(area).map(({ pages }) => pages));
      expect(runs.largestGapIn(area)).toBe(largestGap);
    }
    const held = table.filter(Boolean);
    expect(spread(runs.within(area))).toEqual(held);
    expect([runs.usedPages, runs.length]).toEqual([held.length, runs.list().length]);
  });
  fc.assert(property, { seed: 1, numRuns });
});
