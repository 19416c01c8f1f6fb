import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PageRuns } from '#core/base/page-runs';
import { PageHistory } from '#core/capture/page-history';

const PAGES = 64;
const change = fc.record({
  holds: fc.boolean(),
  pfn: fc.nat(PAGES - 8),
  pages: fc.integer({ min: 1, max: 8 }),
});

test('any past moment equals a plain bitmap, across checkpoints and partial releases', () => {
  const changes = fc.array(change, { minLength: 1, maxLength: 2500, size: 'max' });
  const property = fc.property(changes, fc.nat(), (list, pick) => {
    const history = new PageHistory();
    const now = new PageRuns();
    const bitmap = Array(PAGES).fill('.');
    const momentUs = pick % list.length;
    for (const [timeUs, { holds, pfn, pages }] of list.entries()) {
      now[holds ? 'hold' : 'release']({ page: pfn, pages });
      history.record(timeUs, { page: pfn, pages: holds ? pages : -pages }, now);
      if (timeUs <= momentUs) bitmap.fill(holds ? '#' : '.', pfn, pfn + pages);
    }

    const runs = history.runsAt(momentUs);
    const drawn = Array(PAGES).fill('.');
    for (const { page, pages } of runs.list()) drawn.fill('#', page, page + pages);
    const gaps = bitmap.join('').split('#');
    expect(drawn).toEqual(bitmap);
    expect(runs.usedPages).toBe(bitmap.filter((page) => page === '#').length);
    expect(runs.largestGapIn({ page: 0, pages: PAGES })).toBe(
      Math.max(...gaps.map((gap) => gap.length)),
    );
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});
